title: Screening under non-linear models, after Li, Zhong and Zhu (2012)
reps: 500
dgp:
  _target_: dgps.Simulation
  n: 200
  design: {_target_: dgps.AR}
grid:
  model:
    additive: {dgp.mean: 6*X1 + 1.5*X2 + 9*(X12 < 0) + 6*X22}
    product: {dgp.mean: 6*X1*X2 + 9*(X12 < 0) + 6*X22}
    two products: {dgp.mean: 6*X1*X2 + 9*(X12 < 0)*X22}
    heteroscedastic: {dgp.mean: 6*X1 + 1.5*X2 + 9*(X12 < 0), dgp.scale: exp(2*X22)}
  dgp.design.p: [2000, 5000]
  dgp.design.rho: [0.5, 0.8]
methods: {Pearson: univariate}
metrics: [min_model_size, screened, "screened[76]"]
tables:
  - {name: sizes, metrics: [min_model_size], statistics: [q05, q25, median, q75, q95]}
  - {name: screening, metrics: [screened]}
