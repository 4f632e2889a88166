# Example 2 of Ye, Yang and Yang (2018): X15 is 0.5 X1 + 2 X4 plus a little noise.
_target_: dgps.Simulation
n: 150
design: {_target_: dgps.AR, p: 14, rho: 0}
coef: [4, 4, 4, -8.48528137423857, 1.3333333333333333]
response: {_target_: dgps.Gaussian, sigma: 0.1}
terms: [{_target_: dgps.Confuser, weights: {0: 0.5, 3: 2}, sigma: 0.1}]
