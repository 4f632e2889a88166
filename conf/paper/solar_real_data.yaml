# @package _global_
# The comparison of Section 5.
defaults: [/paper/solar, _self_]
notes:
  - >-
    Every replicate has all the rows; only the folds and subsamples vary. The elastic net mixes its
    penalties equally. It and the lasso take the least 10-fold cross-validated error.
reps: 20
methods:
  elastic-net: {_target_: methods.Penalized, penalty: enet, l1_ratio: 0.5, tune: cv, extend: false}
  lasso: {_target_: methods.Penalized, tune: cv, extend: false}
  solar: {_target_: methods.Solar, compat: "${params.compat}"}
metrics:
  - size
  - r2: {_target_: bench.metrics.diagnostics.refit_r2}
  - selected
labels: {r2: Post-selection R²}
tables:
  - {metrics: [size, r2], rows: [metric], columns: [method, setting]}
  - name: variables
    caption: Share of the runs that select each variable
    metrics: [selected]
    rows: [index]
    columns: [method, setting]
figures:
  - {kind: scatter, metrics: [size, r2], panels: [setting]}
claims:
  - text: Solar selects fewer than half as many variables as the lasso and the elastic net
    metric: size
    this: {method: solar}
    is: below
    than: {method: [lasso, elastic-net]}
    times: 0.5
  - text: Its post-selection R² is at least nine tenths of theirs
    metric: r2
    this: {method: solar}
    is: above
    than: {method: [lasso, elastic-net]}
    times: 0.9
