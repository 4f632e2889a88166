title: Five of ten uniform columns in a non-linear mean, after Friedman (1991)
paper:
  citation: Friedman (1991), Multivariate adaptive regression splines, Annals of Statistics 19
notes:
  - >-
    This study is after the paper's example with ten columns. The mean is that of scikit-learn's
    make_friedman1, and the rest was not checked against the paper. So it has no printed values.
  - MARS may multiply two hinges, and additive MARS may not.
as_published: true
reps: 100
dgp:
  _target_: dgps.Simulation
  n_test: 1000
  design: {_target_: dgps.Copula, design: {_target_: dgps.Independent, p: 10}, margin: uniform}
  mean: 10*sin(pi*X1*X2) + 20*(X3 - 0.5)**2 + 10*X4 + 5*X5
grid:
  dgp.n: [50, 100, 200]
methods:
  MARS: {_target_: methods.MARS, degree: 2}
  additive MARS: mars
  lasso: lasso
  forest: forest_importance
metrics: [model_error, test_r2, psr, fdr, min_model_size]
tables:
  - {rows: [n, method], spread: sd}
figures:
  - {kind: curve, metrics: [model_error, min_model_size], x: n}
claims:
  - text: With 200 rows, MARS predicts better than an additive and a linear model
    metric: model_error
    where: {n: 200}
    this: {method: MARS}
    is: below
    than: {method: [additive MARS, lasso]}
  - text: With 200 rows it finds more than 95% of the columns that matter
    metric: psr
    this: {method: MARS, n: 200}
    is: above
    than: 0.95
