defaults: [/paper/soil]
title: p-values of the full linear model on the Berkeley Guidance Study
paper: {exhibit: soil/table4}
notes:
  - The fit is deterministic; the replicates only repeat it.
  - The intercept is left out. Its printed p-value, 2e-16, needs centred predictors; on the raw ones it is 0.014.
reps: 10
dgp: {_target_: dgps.WholeDataset}
grid:
  data: {bgs_boys: {dgp.data: bgs_boys}}
methods:
  SOIL-ARM: null
  SOIL-BIC-p: null
  OLS: {_target_: methods.OLS}
metrics: [p_value]
tables:
  - {rows: [method], columns: [index]}
figures:
  - {kind: bars, panels: [data]}
