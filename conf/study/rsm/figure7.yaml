defaults: [/paper/rsm_real_data]
title: Prediction errors on the Mtp2 data, and with noise columns added (Mtp3)
paper: {exhibit: rsm/figure7}
notes:
  - >-
    Dropping the columns with under 5 distinct values, as the paper says, leaves 1087 where it
    counts 1041. A bound of 50 leaves exactly 1041, but that is one number matched in a scan of
    about 65 filters, and it does not mend the adjusted R². params.min_distinct sets the bound.
  - Mtp3 adds two noise columns for each of them, drawn afresh in every replicate.
  - The splits have 100 training, 100 validation and 74 test rows.
  - The lasso, tuned by 10-fold cross-validation, and the forest use the first 200 rows together.
  - Adjusted R² is taken on the rows that a model was fitted to.
  - The paper calls its subspace size "reasonable"; the claim's margin of 5% is ours.
  - >-
    In a few splits a linear model extrapolates wildly, and one such error can swamp a mean. So
    panel c has medians where the paper has means, and the claims on Mtp2 have little power.
statistics: [mean, median]
params: {min_distinct: 5}
dgp:
  data: mtp2
  steps: [{_target_: dgps.DropCoarseColumns, min_distinct: "${params.min_distinct}"}]
methods:
  RSM: {n_subspaces: 2000, subspace_size: 50}
  Lasso: {tune: cv, _pooled_: true}
  RF: {n_estimators: 2000}
grid:
  - part:
      mtp2: {}
      mtp3:
        dgp.steps:
          - {_target_: dgps.DropCoarseColumns, min_distinct: "${params.min_distinct}"}
          - {_target_: dgps.AddNoiseColumns, copies: 2}
  - part: {sizes: {methods.RF: null}}
    methods.RSM.subspace_size: [5, 15, 30, 50, 70, 90]
labels: {part: Data set}
tables:
  - where: {part: [mtp2, mtp3]}
    metrics: [prediction_error, size, leaves, adjusted_r2]
    rows: [part, method]
figures:
  - {name: ab, where: {part: [mtp2, mtp3]}, metrics: [prediction_error], panels: [part], outliers: false,
     y_lim: [0.01, 0.05], caption: "Prediction errors on Mtp2 and Mtp3. Outliers are not drawn, nor is a mean above 0.05"}
  - name: c
    caption: Median prediction error on Mtp2 against RSM's subspace size
    statistic: median
    kind: curve
    where: {part: sizes}
    metrics: [prediction_error]
    x: subspace_size
presets:
  quick: {reps: 3}
claims:
  - text: RSM and the lasso do not differ significantly
    metric: prediction_error
    where: {part: [mtp2, mtp3]}
    this: {method: RSM}
    is: similar
    than: {method: Lasso}
  - text: RSM predicts worse than the forest
    metric: prediction_error
    where: {part: [mtp2, mtp3]}
    this: {method: RSM}
    is: above
    than: {method: RF}
  - text: RSM predicts better than the univariate method
    metric: prediction_error
    where: {part: [mtp2, mtp3]}
    this: {method: RSM}
    is: below
    than: {method: Univariate}
  - text: RSM's models are smaller than the lasso's
    metric: size
    where: {part: [mtp2, mtp3]}
    this: {method: RSM}
    is: below
    than: {method: Lasso}
  - text: Half of min(n, p) is a reasonable subspace size, within 5% of any other
    metric: prediction_error
    where: {part: sizes, method: RSM}
    this: {subspace_size: 50}
    is: not_above
    than: {subspace_size: [5, 15, 30, 70, 90]}
    margin: 0.05
