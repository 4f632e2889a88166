defaults: [/paper/rsm_simulations]
title: RSM and weighted RSM with few subspaces, for M1 with 1000 predictors
paper: {exhibit: rsm/table3}
params: {B: 500}
dgp: {design: {p: 1000}}
methods:
  RSM: {n_subspaces: "${params.B}"}
  WRSM:
    _target_: methods.RSM
    weighted: true
    n_subspaces: ${params.B}
    subspace_size: 50
    min_size: 1
    fit_intercept: false
grid:
  params.B: [50, 100, 250, 500]
metrics: [psr, fdr, prediction_error, correct_ordering, correct_selection]
tables:
  - {rows: [method, metric], columns: [B]}
