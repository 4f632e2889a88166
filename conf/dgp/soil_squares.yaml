# Example S2 of Ye, Yang and Yang (2018): six columns and their squares.
_target_: dgps.Simulation
n: 150
design: {_target_: dgps.AR, p: 6, rho: 0}
coef: [4, 4, -8.48528137423857, 1.3333333333333333, 0, 0, 4, 0, 1]
response: {_target_: dgps.Gaussian, sigma: 0.1}
terms:
  - {_target_: dgps.Square, column: 0}
  - {_target_: dgps.Square, column: 1}
  - {_target_: dgps.Square, column: 2}
  - {_target_: dgps.Square, column: 3}
  - {_target_: dgps.Square, column: 4}
  - {_target_: dgps.Square, column: 5}
