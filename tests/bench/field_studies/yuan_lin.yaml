title: Selecting factors, after Yuan and Lin (2006)
notes: [These methods select single indicators, and none is tuned by Cp as in the paper.]
reps: 200
dgp:
  _target_: dgps.Simulation
  n: 50
  design: {_target_: dgps.Factors, design: {_target_: dgps.AR, p: 15, rho: 0.5}, levels: 3}
  # Factors 1, 3 and 5: the lowest and the middle level, each against the highest.
  coef: {0: -3, 1: -1.8, 4: -0.5, 5: -1, 9: -1}
  response: {_target_: dgps.Gaussian, snr: 1.8}
methods:
  lasso: lasso
  OLS: {_target_: methods.OLS}
metrics: [model_error, group_size, group_psr, group_fdr]
tables:
  - {spread: sd}
