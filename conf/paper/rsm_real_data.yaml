# @package _global_
defaults:
  - /paper/rsm
  - /method@methods.RSM: rsm
  - /method@methods.Univariate: univariate
  - /method@methods.Lasso: lasso
  - /method@methods.RF: forest_importance
  - _self_
dgp: {_target_: dgps.RandomSplit, n: 100, n_val: 100}
methods:
  RSM: {min_size: 1}
  Univariate: {min_size: 1}
  Lasso: {tune: validation, extend: false}
  RF: {measure: null, _pooled_: true}
metrics: [prediction_error, size, leaves, adjusted_r2, runtime]
labels: {subspace_size: "Subspace size |m|", data: Data set}
presets:
  quick: {methods.RF.n_trees: 50}
