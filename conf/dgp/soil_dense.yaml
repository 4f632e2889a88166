# Example 4 of Ye, Yang and Yang (2018): all columns matter alike.
_target_: dgps.Simulation
n: 150
design: {_target_: dgps.AR, p: 8, rho: 0}
coef: [1, 1, 1, 1, 1, 1, 1, 1]
response: {_target_: dgps.Gaussian, sigma: 0.1}
