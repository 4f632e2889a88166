# @package _global_
# The four panels of a Gaussian example.
defaults: [/paper/soil_measures, _self_]
grid:
  dgp.design.rho: [0, 0.9]
  dgp.response.sigma: [0.1, 5]
tables:
  - {metrics: [importance], panels: [rho, sigma], rows: [method], columns: [index], digits: 2}
figures:
  - {kind: profile, metrics: [importance], panels: [rho, sigma], share_y: true}
