defaults:
  - /paper/rsm_simulations
  - /method@methods.Lasso: lasso
title: Validation error against the number of variables, for M1 with 1000 predictors
paper: {exhibit: rsm/figure4}
dgp: {design: {p: 1000}}
methods:
  Lasso: {tune: validation, extend: false, fit_intercept: false}
# The lasso with k variables is the last model of its path before it has more than k.
metrics: ["tuning_error[50]", size]
labels: {tuning_error: Validation error, index: Number of variables}
tables:
  - metrics: [tuning_error]
    where: {index: [1, 2, 3, 4, 5, 10, 15, 20, 23, 30, 40, 50]}
    rows: [index]
    columns: [method]
figures:
  - {kind: curve, metrics: [tuning_error]}
claims:
  - text: RSM's curve has a clear minimum at the true size, 3
    metric: tuning_error
    where: {method: RSM}
    this: {index: 3}
    is: below
    than: {index: [1, 2, 4, 5, 10, 20, 30, 40, 50]}
  - text: The lasso needs many more variables, doing better with 23 than with 3, 5 or 10
    metric: tuning_error
    where: {method: Lasso}
    this: {index: 23}
    is: below
    than: {index: [3, 5, 10]}
  - text: No size gives the lasso a lower error than 23
    where: {method: Lasso}
    this: {metric: "tuning_error[23]"}
    is: not_above
    than: {metric: tuning_error}
