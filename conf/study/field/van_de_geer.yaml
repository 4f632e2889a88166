title: Intervals and tests on one fixed design, after van de Geer et al. (2014)
paper:
  citation: >-
    van de Geer, Bühlmann, Ritov and Dezeure (2014), On asymptotically optimal confidence regions
    and tests for high-dimensional models, Annals of Statistics 42
notes:
  - >-
    This study is after the paper's simulation. The designs are those of the R package hdi, with
    leading slopes of 1, and the sizes were not checked against the paper. So it has no printed
    values.
  - Each setting has one X. Its results hold for that X, and another seed draws another.
as_published: true
reps: 100
level: 0.05
level_of: fwer
dgp:
  _target_: dgps.Simulation
  n: 100
  coef: {_target_: dgps.Slopes}
  fixed_design: true
grid:
  design:
    AR 0.9: {dgp.design: {_target_: dgps.AR, p: 500, rho: 0.9}}
    equicorrelated 0.8: {dgp.design: {_target_: dgps.Equicorrelated, p: 500, rho: 0.8}}
  dgp.coef.s: [3, 15]
methods:
  debiased lasso: debiased
  multi-split: multisplit
metrics:
  - coverage[true]
  - interval_length[true]
  - coverage[false]
  - interval_length[false]
  - psr
  - fwer
labels: {design: Design, psr: Power, s: True slopes, "true": true columns, "false": false columns}
tables:
  - {name: intervals, metrics: [coverage, interval_length], rows: [design, s, method]}
  - {name: tests, metrics: [psr, fwer], rows: [design, s, method], bold: false}
figures:
  - {kind: bars, metrics: [coverage], x: s, series: [index], panels: [design, method], y_label: Coverage, marks: [{y: 0.95}]}
claims:
  - text: The debiased lasso's intervals cover the zero slopes at about their level of 95%
    metric: coverage[false]
    this: {method: debiased lasso}
    is: similar
    than: 0.95
    margin: 0.03
  - text: With three slopes it has more power than multi-split
    metric: psr
    where: {s: 3}
    this: {method: debiased lasso}
    is: above
    than: {method: multi-split}
