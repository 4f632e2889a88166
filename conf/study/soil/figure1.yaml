defaults:
  - /paper/soil_linear
  - /dgp: soil_sparse
title: "Example 1: five true variables among 1000"
paper: {exhibit: soil/figure1}
notes:
  - The first 20 variables are shown.
  - >-
    The paths end where those of glmnet and ncvreg do, as the paper says. At ρ = 0.9 and σ = 0.1 that
    is before X5 enters in about half of the samples. Without compat, SOIL's paths go on.
dgp: {n: 100, design: {p: 1000}}
methods: {LMG: null}
metrics: ["importance[X1:X20]", true_importance, max_other_importance]
# Without LMG, the forests keep the colours that they have in the other figures.
style: {palette: ["#0072B2", "#D55E00", "#E69F00", "#CC79A7", "#56B4E9"]}
claims:
  - text: With little noise SOIL gives every true variable more than 0.5
    this: {method: [SOIL-ARM, SOIL-BIC-p], sigma: 0.1, metric: true_importance}
    is: above
    than: 0.5
  - text: With little noise SOIL gives no noise variable as much as 0.25
    this: {method: [SOIL-ARM, SOIL-BIC-p], sigma: 0.1, metric: max_other_importance}
    is: below
    than: 0.25
  - text: With little noise the other measures give the weak X5 less than SOIL does
    metric: importance
    where: {sigma: 0.1, index: X5}
    this: {method: [RFI1, RFI2]}
    is: below
    than: {method: [SOIL-ARM, SOIL-BIC-p]}
  - text: With strong noise and no correlation they still give X5 less than SOIL does
    metric: importance
    where: {rho: 0, sigma: 5, index: X5}
    this: {method: [RFI1, RFI2]}
    is: below
    than: {method: [SOIL-ARM, SOIL-BIC-p]}
  - text: With both strong noise and high correlation no measure gives X5 as much as 0.5
    metric: importance
    this: {rho: 0.9, sigma: 5, index: X5}
    is: below
    than: 0.5
  - text: SOIL puts no noise variable above a true one
    where: {method: [SOIL-ARM, SOIL-BIC-p]}
    this: {metric: max_other_importance}
    is: not_above
    than: {metric: true_importance}
