# Example 5 of Ye, Yang and Yang (2018): coefficients 1, 1/2, ..., 1/6 and 0.
_target_: dgps.Simulation
n: 80
design: {_target_: dgps.AR, p: 7, rho: 0}
coef: [1, 0.5, 0.3333333333333333, 0.25, 0.2, 0.16666666666666666, 0]
response: {_target_: dgps.Binomial}
