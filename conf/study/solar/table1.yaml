defaults: [/paper/solar_sizes, _self_]
title: Sparsity and accuracy of solar, the lasso and their bootstrap ensembles
paper: {exhibit: solar/table1}
notes:
  - >-
    The printed rows are the authors' stored runs, with 10 subsamples. Their own standard error is
    0.60 for solar's size at 1200/600, where ours is 0.18, and 0.10 for that of bsolar-3 at 800/400.
    The verdicts take the paper's error to be like ours, and so overstate those two differences.
  - The lasso is cross-validated in 10 folds along its exact path, and takes the least error.
  - Solar has 10 subsamples and a step of 0.02, as in the text.
  - The bolasso and bsolar rows have 100 replicates, as in the authors' notebooks.
  - >-
    For those rows the paper's middle three columns repeat its first three, so ours are not
    compared with them.
  - >-
    The abstract's cut of 37 to 64% in redundant variables is not that of the paper's own table,
    which implies 63 to 85%.
params:
  bolasso_reps: 100
  largest_reps: 100  # of bolasso at the two largest sizes, which is most of the cost
methods:
  lasso: {_target_: methods.LarsLasso}
  solar: {_target_: methods.Solar, compat: "${params.compat}"}
  bolasso-S: {_target_: methods.Bolasso, compat: "${params.compat}", _read_: {threshold: 0.9}}
  bolasso-H: {_target_: methods.Bolasso, compat: "${params.compat}", _read_: {threshold: 1.0}}
  bsolar-3: {_target_: methods.BootstrapSolar, compat: "${params.compat}", _read_: {n_resamples: 3}}
  bsolar-5: {_target_: methods.BootstrapSolar, compat: "${params.compat}", _read_: {n_resamples: 5}}
  bsolar-10S: {_target_: methods.BootstrapSolar, compat: "${params.compat}", _read_: {threshold: 0.9}}
  bsolar-10H: {_target_: methods.BootstrapSolar, compat: "${params.compat}", _read_: {threshold: 1.0}}
method_reps:
  bolasso-S: ${params.bolasso_reps}
  bolasso-H: ${params.bolasso_reps}
  bsolar-3: 100
  bsolar-5: 100
  bsolar-10S: 100
  bsolar-10H: 100
grid:
  shape:
    p=800 n=400: &largest
      method_reps.bolasso-S: ${params.largest_reps}
      method_reps.bolasso-H: ${params.largest_reps}
    p=1200 n=600: *largest
metrics: [size, tp, fp, runtime]
presets:
  budget: {params.largest_reps: 50}
  quick:
    methods.bolasso-S.n_resamples: 4
    methods.bolasso-H.n_resamples: 4
    method_reps: {bolasso-S: 2, bolasso-H: 2, bsolar-3: 2, bsolar-5: 2, bsolar-10S: 2, bsolar-10H: 2}
tables:
  - {metrics: [size, tp], panels: [metric], rows: [method], columns: [shape]}
figures:
  - {kind: bars, metrics: [fp], x: shape, where: {method: [lasso, solar, bolasso-S, bsolar-3]}}
claims:
  - text: Solar selects fewer variables than the lasso at every size
    metric: size
    this: {method: solar}
    is: below
    than: {method: lasso}
  - text: Solar selects at least 37% fewer redundant variables than the lasso
    metric: fp
    this: {method: solar}
    is: below
    than: {method: lasso}
    times: 0.63
  - text: Solar selects at most 64% fewer redundant variables than the lasso
    metric: fp
    this: {method: solar}
    is: above
    than: {method: lasso}
    times: 0.36
  - text: The lasso and solar always select the five informative variables
    metric: tp
    this: {method: [lasso, solar]}
    is: not_below
    than: 5
  - text: Bolasso-S is the least sparse of the ensembles
    metric: size
    this: {method: bolasso-S}
    is: above
    than: {method: [bolasso-H, bsolar-3, bsolar-5, bsolar-10S, bsolar-10H]}
