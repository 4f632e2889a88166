defaults:
  - /paper/soil_logistic
  - /dgp: soil_logistic
title: "Example 6: fading logistic coefficients, n = 5000"
paper: {exhibit: soil/figure6}
notes:
  - The paper gives p as 6 and lists seven coefficients; p is 7 here.
  - LMG shares out the R² of a linear model of the 0/1 response.
dgp: {n: 5000}
metrics: [importance, true_importance, max_other_importance]
claims:
  - text: Without correlation SOIL gives all six true variables more than 0.5
    this: {method: [SOIL-ARM, SOIL-BIC-p], rho: 0, metric: true_importance}
    is: above
    than: 0.5
  - text: LMG and RFI1 still give the weakest true variable less than 0.25
    metric: importance
    this: {method: [LMG, RFI1], rho: 0, index: X6}
    is: below
    than: 0.25
  - text: SOIL puts no noise variable above a true one
    where: {method: [SOIL-ARM, SOIL-BIC-p]}
    this: {metric: max_other_importance}
    is: not_above
    than: {metric: true_importance}
