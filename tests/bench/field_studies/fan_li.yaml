title: Model error and zeros, after Fan and Li (2001)
notes: [The penalised methods are tuned by cross-validation, where the paper uses GCV.]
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
  SCAD: scad
  lasso: lasso
  ridge: {_target_: sklearn.linear_model.RidgeCV}
  best subset: subset
  oracle: oracle
  OLS: {_target_: methods.OLS}
metrics: [model_error, tn, fn]
labels: {tn: Correct zeros, fn: Incorrect zeros}
tables:
  - rows: [case, method]
    statistics: {model_error: median}
    relative_to: {model_error: OLS}
    ratio: per_replicate
    percent: [model_error]
