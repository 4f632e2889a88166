# Saldana and Feng (2018).
# Case 2: equally correlated columns and a logistic model.
_target_: dgps.Simulation
n: 400
design: {_target_: dgps.SharedFactor, p: 5000, rho: 0.5}
coef: [-1.5140, 1.2799, -1.5307, 1.5164, -1.3019, 1.5833]
response: {_target_: dgps.Binomial}
