_target_: dgps.Simulation
n: 100
n_val: 0
n_test: 100
design: {_target_: dgps.Equicorrelated, p: 100, rho: 0.5}
coef: {0: 1.0, 4: 1.0, 9: 1.0}
response: {_target_: dgps.Gaussian, sigma: 1.0}
