# Saldana and Feng (2018).
# Case 1: independent columns and a linear model.
_target_: dgps.Simulation
n: 400
design: {_target_: dgps.Independent, p: 5000}
coef: [-1.5140, 1.2799, -1.5307, 1.5164, -1.3019, 1.5833]
response: {_target_: dgps.Gaussian, sigma: 1.0}
