title: Screening under non-linear models, after Li, Zhong and Zhu (2012)
paper:
  citation: >-
    Li, Zhong and Zhu (2012), Feature screening via distance correlation learning, Journal of the
    American Statistical Association 107
notes:
  - >-
    This study is after the paper's first example. Its models loosely follow the R package
    VariableScreening, with fixed slopes, and were not checked against the paper. So it has no
    printed values.
as_published: true
reps: 100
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
methods:
  SIS: {_target_: methods.Screen, score: pearson}
  DC-SIS: dcsis
metrics: [min_model_size, screened]
labels: {model: Model, rho: ρ}
tables:
  - name: sizes
    metrics: [min_model_size]
    statistics: [q05, q25, median, q75, q95]
    panels: [p, rho]
    rows: [model, method]
    errors: none
    bold: false
    digits: 1
  - {name: screening, metrics: [screened], rows: [model, method], columns: [p, rho]}
figures:
  - {metrics: [min_model_size], x: model, panels: [p, rho], log: [y], share_y: true}
claims:
  - text: With products or a varying noise, DC-SIS keeps all true columns more often than SIS
    metric: screened
    where: {model: [product, two products, heteroscedastic]}
    this: {method: DC-SIS}
    is: above
    than: {method: SIS}
