# Example S3 of Ye, Yang and Yang (2018): six columns and the products of the first four.
_target_: dgps.Simulation
n: 150
design: {_target_: dgps.AR, p: 6, rho: 0}
coef: [4, 4, -8.48528137423857, 1.3333333333333333, 0, 0, 4, 2, 2]
response: {_target_: dgps.Gaussian, sigma: 0.1}
terms:
  - {_target_: dgps.Interaction, first: 0, second: 1}
  - {_target_: dgps.Interaction, first: 0, second: 2}
  - {_target_: dgps.Interaction, first: 0, second: 3}
  - {_target_: dgps.Interaction, first: 1, second: 2}
  - {_target_: dgps.Interaction, first: 1, second: 3}
  - {_target_: dgps.Interaction, first: 2, second: 3}
