defaults: [/paper/soil_logistic]
title: "Example S5: a logistic model with five true variables among 200"
paper: {exhibit: soil/figure_s5}
notes:
  - The captions of the supplement give 3/4 for the coefficient that Table 1 gives as 4/3; this is 4/3.
  - The first 20 variables are shown.
dgp:
  _target_: dgps.Simulation
  n: 100
  design: {_target_: dgps.AR, p: 200, rho: 0}
  coef: [4, 4, 4, -8.48528137423857, 1.3333333333333333]
  response: {_target_: dgps.Binomial}
methods: {LMG: null}
metrics: ["importance[X1:X20]", true_importance, max_other_importance]
presets:
  quick: {reps: 3}
# Without LMG, the forests keep the colours that they have in the other figures.
style: {palette: ["#0072B2", "#D55E00", "#E69F00", "#CC79A7", "#56B4E9"]}
claims:
  - text: Without correlation SOIL gives the four strong variables more than 0.5
    metric: importance
    this: {method: [SOIL-ARM, SOIL-BIC-p], rho: 0, index: [X1, X2, X3, X4]}
    is: above
    than: 0.5
  - text: SOIL gives no noise variable as much as 0.25
    this: {method: [SOIL-ARM, SOIL-BIC-p], metric: max_other_importance}
    is: below
    than: 0.25
  - text: SOIL puts no noise variable above a true one
    where: {method: [SOIL-ARM, SOIL-BIC-p]}
    this: {metric: max_other_importance}
    is: not_above
    than: {metric: true_importance}
