title: Five of ten uniform columns in a non-linear mean, after Friedman (1991)
reps: 100
dgp:
  _target_: dgps.Simulation
  n: 200
  n_test: 1000
  design: {_target_: dgps.Copula, design: {_target_: dgps.Independent, p: 10}, margin: uniform}
  mean: 10*sin(pi*X1*X2) + 20*(X3 - 0.5)**2 + 10*X4 + 5*X5
methods:
  lasso: lasso
  MARS: mars
  forest: {_target_: sklearn.ensemble.RandomForestRegressor, n_estimators: 50}
metrics: [model_error, test_r2, min_model_size, "importance_share[false]"]
