title: Intervals and tests on one fixed design, after van de Geer, Bühlmann, Ritov and Dezeure (2014)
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
  oracle: oracle
  # Its alpha is Bonferroni's, 0.05 / 500.
  data splitting: {_target_: methods.DataSplitTest, selector: {_target_: methods.Penalized}, alpha: 0.0001}
metrics:
  - coverage[true]
  - interval_length[true]
  - coverage[false]
  - interval_length[false]
  - rejected[false]
  - psr
  - fwer
