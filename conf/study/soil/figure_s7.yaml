defaults: [/paper/soil]
title: Stability of SOIL-BIC-p and the lasso when 10 of 50 rows are dropped
paper: {exhibit: soil/figure_s7}
notes:
  - All replicates come from one sample, which dgp.seed chooses; the paper's sample is not known.
  - The paper does not say how the lasso is tuned; here it is by 10-fold cross-validation.
  - The first 20 variables are shown, with a grey line for each replicate.
dgp:
  _target_: dgps.DropRows
  drop: 10
  seed: 0
  source:
    _target_: dgps.Simulation
    n: 50
    design: {_target_: dgps.AR, p: 200, rho: 0.5}
    coef: [4, 4, -8.48528137423857, 1.3333333333333333, 0, 0, 4, 0, 1]
    response: {_target_: dgps.Gaussian, sigma: 0.1}
methods:
  SOIL-ARM: null
  Lasso: {_target_: methods.Penalized, penalty: lasso, tune: cv, extend: false}
metrics: ["importance[X1:X20]", "coef[X1:X20]", correct_selection, squared_l2_error, size]
tables:
  - {metrics: [correct_selection, squared_l2_error, size], rows: [method]}
figures:
  - {name: soil, caption: SOIL-BIC-p importances, kind: profile, metrics: [importance], where: {method: SOIL-BIC-p}, traces: true}
  - {name: lasso, caption: Lasso coefficients, kind: profile, metrics: [coef], where: {method: Lasso}, traces: true}
claims:
  - text: SOIL finds the same model, the true one, in most replicates
    this: {method: SOIL-BIC-p, metric: correct_selection}
    is: above
    than: 0.5
  - text: The lasso finds it less often
    where: {metric: correct_selection}
    this: {method: Lasso}
    is: below
    than: {method: SOIL-BIC-p}
