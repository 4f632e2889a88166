# @package _global_
# The three methods on the four models, which Table 1 and Figures 2 and 3 share.
defaults:
  - /paper/rsm_simulations
  - /method@methods.Univariate: univariate
  - /method@methods.Lasso: lasso
  - _self_
params:
  # The paper's numbers come from a standard deviation of 1.5. Its text has a variance of 1.5,
  # which is params.m4_sigma=1.2247.
  m4_sigma: 1.5
methods:
  Univariate: {min_size: 1, fit_intercept: false}
  Lasso: {tune: validation, extend: false, fit_intercept: false}
grid:
  model:
    M1: {}
    M2:
      dgp.coef: {0: 2, 4: 2, 9: 2, 14: 2, 19: -2, 24: -2, 29: -2}
    M3:
      dgp.coef: {0: 3, 4: 3, 9: 3, 14: 3, 19: 3, 24: -3, 29: -3, 34: -3, 39: -3, 44: -3}
    M4:
      dgp.coef: [2.5, 2.5, 2.5, 2.5, 2.5, 0, 0, 0, 0, 0, 1.5, 1.5, 1.5, 1.5, 1.5, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1]
      dgp.response.sigma: ${params.m4_sigma}
  dgp.design.rho: [0, 0.8]
metrics: [psr, fdr, size, prediction_error, model_error, runtime]
