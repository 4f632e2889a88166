defaults: [/paper/soil_stability]
title: SOIL and stability selection with correlated predictors
paper: {exhibit: soil/table_s3}
dgp:
  design: {rho: 0.7}
  coef: [4, 0, 4, -8.48528137423857, 0.75]
  response: {sigma: 0.31622776601683794}  # a variance of 0.1
grid:
  example: {example 2: {}}
metrics:
  - importance[X1:X5]
  # X2 is noise too, but has a column of its own.
  - max_other_importance: {_target_: bench.metrics.importance.max_importance, columns: "X6:X20"}
claims:
  - text: Stability selection puts the noise X2 above the true X5
    metric: importance
    where: {method: Stability}
    this: {index: X2}
    is: above
    than: {index: X5}
  - text: SOIL puts the true X5 above the noise X2
    metric: importance
    where: {method: [SOIL-ARM, SOIL-BIC-p]}
    this: {index: X5}
    is: above
    than: {index: X2}
