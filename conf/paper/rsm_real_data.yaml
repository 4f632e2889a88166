# @package _global_
defaults:
  - /paper/rsm
  - /method@methods.RSM: rsm
  - /method@methods.Univariate: univariate
  - /method@methods.Lasso: lasso
  - _self_
dgp: {_target_: dgps.RandomSplit, n: 100, n_val: 100}
methods:
  RSM: {min_size: 1}
  Univariate: {min_size: 1}
  Lasso: {tune: validation, extend: false}
  RF: {_target_: methods.forest.regression.regression_forest, n_estimators: 500, _pooled_: true}
metrics: [prediction_error, size, leaves, adjusted_r2, runtime]
labels:
  subspace_size: Subspace size |m|
  data: Data set
  communities_crime: Communities and crime
  prostate_stamey: Prostate
  concrete: Concrete
  forest_fires: Forest fires
  boston_housing: Housing
  parkinsons: Parkinsons
  wine_red: Wine quality
  ozone: Ozone
  mtp2: Mtp2
  mtp3: Mtp3
presets:
  quick: {methods.RF.n_estimators: 50}
