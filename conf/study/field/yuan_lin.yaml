title: Selecting factors, after Yuan and Lin (2006)
paper:
  citation: >-
    Yuan and Lin (2006), Model selection and estimation in regression with grouped variables,
    Journal of the Royal Statistical Society B 68
  replicates: 200
notes:
  - >-
    This study is after the paper's first model, and was not checked against the paper. So it has
    no printed values.
  - Both lassos are tuned by Cp. A factor counts as selected if any of its indicators is.
as_published: true
reps: 200
dgp:
  _target_: dgps.Simulation
  n: 50
  design: {_target_: dgps.Factors, design: {_target_: dgps.AR, p: 15, rho: 0.5}, levels: 3}
  # Factors 1, 3 and 5: the lowest and the middle level, each against the highest.
  coef: {0: -3, 1: -1.8, 4: -0.5, 5: -1, 9: -1}
  response: {_target_: dgps.Gaussian, snr: 1.8}
methods:
  group lasso: {_target_: methods.GroupLasso, tune: cp}
  lasso: {_target_: methods.Penalized, tune: cp}
  OLS: {_target_: methods.OLS}
reference: [OLS]
metrics: [model_error, group_size, group_psr, group_fdr]
labels: {group_size: Factors selected}
tables:
  - {rows: [method], spread: sd}
figures:
  - {metrics: [model_error, group_size]}
claims:
  - text: The group lasso has a smaller model error than the lasso and least squares
    metric: model_error
    this: {method: group lasso}
    is: below
    than: {method: [lasso, OLS]}
  - text: It selects fewer factors than the lasso
    metric: group_size
    this: {method: group lasso}
    is: below
    than: {method: lasso}
