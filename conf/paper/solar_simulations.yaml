# @package _global_
# Equation 4.1. The paper's x0 to x4 are X1 to X5 here.
defaults: [/paper/solar, _self_]
dgp:
  _target_: dgps.Simulation
  n: 100
  design: {_target_: dgps.Equicorrelated, p: 100, rho: 0.5}
  coef: [2, 3, 4, 5, 6]
