defaults: [/paper/rsm_real_data]
title: Prediction errors on the Ozone data
paper: {exhibit: rsm/figure6}
notes:
  - The 9 predictors, their squares and their products, uncentred, make 54 columns.
  - The splits have 100 training, 100 validation and 130 test rows; the forest grows on the first 200.
  - Adjusted R² is taken on the rows that a model was fitted to.
  - The paper says "comparably" and "reasonable"; the claims' margins of 10% and 5% are ours.
dgp:
  data: ozone
  steps: [{_target_: dgps.AddQuadraticTerms}]
methods:
  RSM: {n_subspaces: 1000, subspace_size: 27}
  RF: {n_estimators: 1000}
grid:
  - part: {ozone: {}}
  - part: {sizes: {methods.RF: null}}
    methods.RSM.subspace_size: [2, 5, 10, 15, 20, 27, 35, 45, 50]
tables:
  - {where: {part: ozone}, metrics: [prediction_error, size, leaves, adjusted_r2], rows: [method]}
figures:
  - {name: a, where: {part: ozone}, metrics: [prediction_error]}
  - name: b
    caption: Mean prediction error against RSM's subspace size
    kind: curve
    where: {part: sizes}
    metrics: [prediction_error]
    x: subspace_size
claims:
  - text: RSM predicts better than the lasso and the univariate method
    metric: prediction_error
    where: {part: ozone}
    this: {method: RSM}
    is: below
    than: {method: [Lasso, Univariate]}
  - text: RSM's error is within 10% of the forest's
    metric: prediction_error
    where: {part: ozone}
    this: {method: RSM}
    is: similar
    than: {method: RF}
    margin: 0.1
  - text: Half of min(n, p) is a reasonable subspace size, within 5% of any other
    metric: prediction_error
    where: {part: sizes, method: RSM}
    this: {subspace_size: 27}
    is: not_above
    than: {subspace_size: [2, 5, 10, 15, 20, 35, 45, 50]}
    margin: 0.05
