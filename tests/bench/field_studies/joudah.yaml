title: Sure screening with equicorrelated columns, after Joudah, Muller and Zhu (2024)
reps: 500
dgp:
  _target_: dgps.Simulation
  n: 125
  design: {_target_: dgps.Equicorrelated, p: 1250}
  # The least size is 4 log(n) / sqrt(n).
  coef: {_target_: dgps.NormalSlopes, positions: leading, least: 1.72743, positive: 0.6}
  response: {_target_: dgps.Gaussian}
  fixed_design: 10
grid:
  dgp.coef.s: [3, 6]
  R2: # the signal-to-noise ratio is R2 / (1 - R2)
    "0.5": {dgp.response.snr: 1}
    "0.9": {dgp.response.snr: 9}
  dgp.design.rho: [0, 0.3, 0.6, 0.9]
methods: {SIS: univariate}
metrics: [screened]
