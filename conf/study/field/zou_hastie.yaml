title: The elastic net's four examples, after Zou and Hastie (2005)
paper:
  citation: >-
    Zou and Hastie (2005), Regularization and variable selection via the elastic net, Journal of
    the Royal Statistical Society B 67
  replicates: 50
notes:
  - >-
    This study is after the paper's simulation. The designs are those of a published replication,
    and were not checked against the paper. So it has no printed values.
  - >-
    Every method is tuned on the validation rows. The elastic net is the one that glmnet fits, which
    the paper calls naive. The paper's own claims are for a rescaled one.
as_published: true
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
  naive elastic net:
    _target_: methods.Penalized
    penalty: enet
    l1_ratio: [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 1]
    tune: validation
  ridge: {_target_: methods.Penalized, penalty: ridge, tune: validation}
metrics: [model_error, size, psr]
statistics: [median]
labels: {example: Example}
tables:
  - {metrics: [model_error, size], panels: [metric], rows: [method], columns: [example]}
figures:
  - {metrics: [model_error], panels: [example]}
claims:
  - text: Where all slopes matter or the columns are highly correlated, the elastic net predicts better than the lasso
    metric: model_error
    where: {example: [dense, equicorrelated, grouped]}
    this: {method: naive elastic net}
    is: below
    than: {method: lasso}
  - text: It keeps more of each group of correlated true columns than the lasso
    metric: psr
    where: {example: grouped}
    this: {method: naive elastic net}
    is: above
    than: {method: lasso}
