# @package _global_
# What Tables 6 and 7 share.
defaults: [/paper/sis_variants]
notes:
  - >-
    Each gene is standardised, separately in the training and test halves, as in the paper's code
    example. Its text speaks of standardising each array.
  - Cross-validation takes the lambda within one standard error of the best, as the R package does.
  - The paper does not say how NSC is tuned. Here it follows the R package pamr, with ten folds.
dgp: {_target_: dgps.BalancedSplit, standardize: true}
params: {family: binomial, penalty: lasso, tune: cv, n_screen: 100, quantile: 0.95}
methods:
  LASSO-CV: {_target_: methods.Penalized, family: binomial, tune: cv, compat: "${params.compat}"}
  NSC: {_target_: methods.ShrunkenCentroids, compat: "${params.compat}"}
  IR: {_target_: methods.IndependenceRule}
metrics: [train_error, test_error, size, runtime]
presets:
  quick: {reps: 2}
labels:
  data: Data set
  leukemia: Leukemia
  prostate_singh: Prostate cancer
  lung_gordon: Lung cancer
  neuroblastoma: Neuroblastoma
tables:
  - {metrics: [train_error, test_error, size], rows: [method], columns: [data, metric], spread: robust_sd}
figures:
  - {metrics: [test_error], panels: [data]}
