# Example S1 of Ye, Yang and Yang (2018). The last two coefficients are -6√2 and 4/3.
_target_: dgps.Simulation
n: 150
design: {_target_: dgps.AR, p: 20, rho: 0}
coef: [4, 4, 4, -8.48528137423857, 1.3333333333333333]
response: {_target_: dgps.Gaussian, sigma: 0.1}
