# @package _global_
# The two panels of a binomial example.
defaults: [/paper/soil_measures, _self_]
params: {family: binomial}
grid:
  dgp.design.rho: [0, 0.9]
tables:
  - {metrics: [importance], panels: [rho], rows: [method], columns: [index], digits: 2}
figures:
  - {kind: profile, metrics: [importance], panels: [rho], share_y: true}
