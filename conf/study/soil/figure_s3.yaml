defaults:
  - /paper/soil_linear
  - /dgp: soil_interactions
title: "Example S3: interactions"
paper: {exhibit: soil/figure_s3}
notes:
  - The captions of the supplement give 3/4 for the coefficient that Table 1 gives as 4/3; this is 4/3.
metrics: [importance, true_importance, max_other_importance]
claims:
  - text: With little noise SOIL gives every true variable more than 0.5
    this: {method: [SOIL-ARM, SOIL-BIC-p], sigma: 0.1, metric: true_importance}
    is: above
    than: 0.5
  - text: With little noise the other measures give the main effect X4 less than SOIL does
    metric: importance
    where: {sigma: 0.1, index: X4}
    this: {method: [LMG, RFI1, RFI2]}
    is: below
    than: {method: [SOIL-ARM, SOIL-BIC-p]}
  - text: With high correlation and strong noise the forest gives the noise variable X2*X3 more than SOIL does
    metric: importance
    where: {rho: 0.9, sigma: 5, index: "X2*X3"}
    this: {method: [RFI1, RFI2]}
    is: above
    than: {method: [SOIL-ARM, SOIL-BIC-p]}
  - text: SOIL puts no noise variable above a true one
    where: {method: [SOIL-ARM, SOIL-BIC-p]}
    this: {metric: max_other_importance}
    is: not_above
    than: {metric: true_importance}
