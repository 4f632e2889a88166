defaults:
  - /paper/soil_logistic
  - /dgp: soil_logistic
title: "Example 5: fading logistic coefficients, n = 80"
paper: {exhibit: soil/figure5}
notes:
  - The paper gives p as 6 and lists seven coefficients; p is 7 here.
  - LMG shares out the R² of a linear model of the 0/1 response.
metrics: [importance, true_importance, max_other_importance]
claims:
  - text: SOIL gives the weak X6 and the noise X7 less than 0.25
    metric: importance
    this: {method: [SOIL-ARM, SOIL-BIC-p], index: [X6, X7]}
    is: below
    than: 0.25
  - text: Without correlation SOIL puts X1 above the other variables
    metric: importance
    where: {method: [SOIL-ARM, SOIL-BIC-p], rho: 0}
    this: {index: [X2, X3, X4, X5, X6, X7]}
    is: below
    than: {index: X1}
  - text: SOIL puts no noise variable above a true one
    where: {method: [SOIL-ARM, SOIL-BIC-p]}
    this: {metric: max_other_importance}
    is: not_above
    than: {metric: true_importance}
