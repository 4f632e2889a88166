defaults: [/paper/rsm_models]
title: Prediction errors with 1000 predictors
paper: {exhibit: rsm/figure3}
dgp: {design: {p: 1000}}
tables:
  - caption: >-
      Prediction errors. M4's noise has the standard deviation ${params.m4_sigma}; the paper's text states a variance of 1.5
    metrics: [prediction_error]
    rows: [model, rho]
    columns: [method]
figures:
  - caption: Prediction errors for M1 and M4 with 1000 predictors. Outliers are not drawn.
    metrics: [prediction_error]
    where: {model: [M1, M4]}
    panels: [model, rho]
    outliers: false
claims:
  - text: RSM predicts better than the lasso in M1
    metric: prediction_error
    where: {model: M1}
    this: {method: RSM}
    is: below
    than: {method: Lasso}
  - text: RSM predicts better than the lasso in M2 and M3, which the figure leaves out
    metric: prediction_error
    where: {model: [M2, M3]}
    this: {method: RSM}
    is: below
    than: {method: Lasso}
  - text: With correlated predictors, RSM predicts better than the lasso in M4
    metric: prediction_error
    where: {rho: 0.8, model: M4}
    this: {method: RSM}
    is: below
    than: {method: Lasso}
  - text: With independent predictors, the lasso predicts better than RSM in M4
    metric: prediction_error
    where: {rho: 0, model: M4}
    this: {method: Lasso}
    is: below
    than: {method: RSM}
