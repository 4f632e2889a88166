title: The elastic net's four examples, after Zou and Hastie (2005)
reps: 50
params:
  group: # one factor plus noise of variance 0.01
    _target_: dgps.Covariance
    matrix:
      - [1.01, 1, 1, 1, 1]
      - [1, 1.01, 1, 1, 1]
      - [1, 1, 1.01, 1, 1]
      - [1, 1, 1, 1.01, 1]
      - [1, 1, 1, 1, 1.01]
dgp:
  _target_: dgps.Simulation
  n: 20
  n_val: ${dgp.n}
  n_test: 200
  design: {_target_: dgps.AR, p: 8, rho: 0.5}
  response: {_target_: dgps.Gaussian, sigma: 3}
grid:
  example:
    sparse: {dgp.coef: [3, 1.5, 0, 0, 2]}
    dense: {dgp.coef: {_target_: dgps.Slopes, s: 8, value: 0.85}}
    equicorrelated:
      dgp.n: 100
      dgp.n_test: 400
      dgp.design: {_target_: dgps.Equicorrelated, p: 40, rho: 0.5}
      dgp.coef: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2,
                 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2]
      dgp.response.sigma: 15
    grouped:
      dgp.n: 50
      dgp.n_test: 400
      dgp.design:
        _target_: dgps.Joined
        designs: ["${params.group}", "${params.group}", "${params.group}", {_target_: dgps.Independent, p: 25}]
      dgp.coef: {_target_: dgps.Slopes, s: 15, value: 3}
      dgp.response.sigma: 15
methods:
  lasso: {_target_: methods.Penalized, tune: validation}
  elastic net: {_target_: methods.Penalized, penalty: enet, tune: validation}
metrics: [model_error, size]
statistics: [median]
