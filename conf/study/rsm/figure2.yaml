defaults: [/paper/rsm_models]
title: Prediction errors with 100 predictors
paper: {exhibit: rsm/figure2}
tables:
  - caption: >-
      Prediction errors. M4's noise has the standard deviation ${params.m4_sigma}; the paper's text states a variance of 1.5
    metrics: [prediction_error]
    rows: [model, rho]
    columns: [method]
figures:
  - caption: Prediction errors with 100 predictors. As in the paper, outliers are not drawn.
    metrics: [prediction_error]
    panels: [model, rho]
    outliers: false
claims:
  - text: With correlated predictors, RSM predicts better than the lasso and the univariate method
    metric: prediction_error
    where: {rho: 0.8}
    this: {method: RSM}
    is: below
    than: {method: [Lasso, Univariate]}
  - text: With independent predictors, RSM predicts better than both in M1 to M3
    metric: prediction_error
    where: {rho: 0, model: [M1, M2, M3]}
    this: {method: RSM}
    is: below
    than: {method: [Lasso, Univariate]}
  - text: With independent predictors, the lasso predicts better than RSM in M4
    metric: prediction_error
    where: {rho: 0, model: M4}
    this: {method: Lasso}
    is: below
    than: {method: RSM}
  - text: With correlated predictors, the univariate method is the worst in M2 to M4
    metric: prediction_error
    where: {rho: 0.8, model: [M2, M3, M4]}
    this: {method: Univariate}
    is: above
    than: {method: [RSM, Lasso]}
