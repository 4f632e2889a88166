# Saldana and Feng (2018).
# Case 4: X4 is hidden as in Case 3, X5 is weak and independent, and times are censored.
_target_: dgps.Simulation
n: 400
design: {_target_: dgps.SharedFactor, p: 5000, rho: 0.5, loadings: {3: 1, 4: 0}}
coef: [4, 4, 4, -8.485281374238571, 1.3333333333333333]  # -6 sqrt(2) and 4/3
response: {_target_: dgps.Cox, baseline_hazard: 1.0, censoring_mean: 10.0}
