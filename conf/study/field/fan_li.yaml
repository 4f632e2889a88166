title: Model error and zeros, after Fan and Li (2001)
paper:
  citation: >-
    Fan and Li (2001), Variable selection via nonconcave penalized likelihood and its oracle
    properties, Journal of the American Statistical Association 96
notes:
  - >-
    This study is after the paper's Table 1. The designs are those of published replications, and
    the rest was not checked against the paper. So it has no printed values.
  - SCAD, the lasso and ridge are tuned by generalised cross-validation, and best subset by BIC.
as_published: true
reps: 100
dgp:
  _target_: dgps.Simulation
  design: {_target_: dgps.AR, p: 8, rho: 0.5}
  coef: [3, 1.5, 0, 0, 2]
  response: {_target_: dgps.Gaussian}
grid:
  case:
    n=40 sigma=3: {dgp.n: 40, dgp.response.sigma: 3}
    n=40 sigma=1: {dgp.n: 40, dgp.response.sigma: 1}
    n=60 sigma=1: {dgp.n: 60, dgp.response.sigma: 1}
methods:
  SCAD: {_target_: methods.Penalized, penalty: scad, tune: gcv}
  lasso: {_target_: methods.Penalized, tune: gcv}
  ridge: {_target_: methods.Penalized, penalty: ridge, tune: gcv}
  best subset: {_target_: methods.BestSubset, tune: bic}
  oracle: oracle
  OLS: {_target_: methods.OLS}
reference: [OLS]
metrics: [model_error, tn, fn]
labels: {case: Case, tn: Correct zeros, fn: Incorrect zeros}
tables:
  - rows: [case, method]
    statistics: {model_error: median}
    relative_to: {model_error: OLS}
    ratio: per_replicate
    percent: [model_error]
figures:
  - {metrics: [model_error], panels: [case], outliers: false}
claims:
  - text: With little noise, SCAD has a smaller model error than the lasso and ridge
    metric: model_error
    statistic: median
    where: {case: [n=40 sigma=1, n=60 sigma=1]}
    this: {method: SCAD}
    is: below
    than: {method: [lasso, ridge]}
  - text: SCAD sets more of the zero slopes to zero than the lasso
    metric: tn
    this: {method: SCAD}
    is: above
    than: {method: lasso}
