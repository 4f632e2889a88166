# Not in the paper, which has no survival data.
title: Survival after diffuse large B-cell lymphoma, from 1000 genes
notes:
  - Each replicate trains on two thirds of the 412 patients, with the same share of deaths in both parts.
  - The error is 1 - Harrell's C; a model without genes has 0.5.
reps: 100
dgp: {_target_: dgps.BalancedSplit, data: dlbcl_survival, n: 0.6666666666666666}
methods:
  SIS: {_target_: methods.SIS, family: cox}
  ISIS: {_target_: methods.ISIS, family: cox}
  ISIS-compat: {_target_: methods.ISIS, family: cox, penalty: lasso, compat: true}
  Lasso-CV: {_target_: methods.Penalized, family: cox, max_size: 100, extend: false}
metrics: [train_error, test_error, size, runtime]
tables:
  - {rows: [method], columns: [metric]}
figures:
  - {metrics: [test_error, size]}
