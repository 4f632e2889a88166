# Saldana and Feng (2018).
# Case 3: X4 is the shared factor, and alone tells nothing about the counts.
_target_: dgps.Simulation
n: 400
design: {_target_: dgps.SharedFactor, p: 5000, rho: 0.5, loadings: {3: 1}}
coef: [0.6, 0.6, 0.6, -1.2727922061357857]  # -0.9 sqrt(2)
response: {_target_: dgps.Poisson}
