defaults:
  - /paper/soil_linear
  - /dgp: soil_confuser
title: "Example 2: a confuser, X15"
paper: {exhibit: soil/figure2}
metrics: [importance, true_importance, max_other_importance]
claims:
  - text: With little noise SOIL gives the confuser less than 0.25
    metric: importance
    this: {method: [SOIL-ARM, SOIL-BIC-p], sigma: 0.1, index: X15}
    is: below
    than: 0.25
  - text: With strong noise SOIL gives the confuser less than 0.25
    metric: importance
    this: {method: [SOIL-ARM, SOIL-BIC-p], sigma: 5, index: X15}
    is: below
    than: 0.25
  - text: LMG and the forest put the confuser above the true X5
    metric: importance
    where: {method: [LMG, RFI1, RFI2]}
    this: {index: X15}
    is: above
    than: {index: X5}
  - text: With little noise SOIL gives every true variable more than 0.5
    this: {method: [SOIL-ARM, SOIL-BIC-p], sigma: 0.1, metric: true_importance}
    is: above
    than: 0.5
  - text: SOIL puts no noise variable above a true one
    where: {method: [SOIL-ARM, SOIL-BIC-p]}
    this: {metric: max_other_importance}
    is: not_above
    than: {metric: true_importance}
