name: rsm/table3
paper:
  citation: Mielniczuk and Teisseyre (2014), Using random subspace method for prediction
    and variable importance assessment in linear regression, Computational Statistics
    and Data Analysis 71
  replicates: 200
  exhibit: rsm/table3
reps: 10
labels:
  rho: ρ
  model: Model
dgp:
  _target_: dgps.Simulation
  'n': 100
  n_val: 100
  n_test: 100
  design:
    _target_: dgps.AR
    p: 1000
    rho: 0
  coef:
    0: 1.0
    4: 1.0
    9: 1.0
  response:
    _target_: dgps.Gaussian
    sigma: 1.0
methods:
  RSM:
    _target_: methods.RSM
    n_subspaces: ${params.B}
    subspace_size: 50
    min_size: 1
    fit_intercept: false
  WRSM:
    _target_: methods.RSM
    weighted: true
    n_subspaces: ${params.B}
    subspace_size: 50
    min_size: 1
    fit_intercept: false
notes:
- Each replicate has 100 training, 100 validation and 100 test rows.
- 'No model has an intercept: the paper''s equations have none, and it mentions one
  only for real data.'
- The nested models start at one variable, as in Section 4.1.
title: RSM and weighted RSM with few subspaces, for M1 with 1000 predictors
params:
  B: 500
grid:
  params.B:
  - 50
  - 100
  - 250
  - 500
metrics:
- psr
- fdr
- prediction_error
- correct_ordering
- correct_selection
tables:
- rows:
  - method
  - metric
  columns:
  - B
folder: .
overrides:
  reps: 10
only:
  settings:
  - B=50
cache: cache
jobs: 1
out: null
