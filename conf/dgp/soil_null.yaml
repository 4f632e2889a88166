# Example 3 of Ye, Yang and Yang (2018): no column matters.
_target_: dgps.Simulation
n: 150
design: {_target_: dgps.AR, p: 8, rho: 0}
coef: [0, 0, 0, 0, 0, 0, 0, 0]
response: {_target_: dgps.Gaussian, sigma: 0.1}
