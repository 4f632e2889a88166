defaults: [/paper/solar_examples, _self_]
title: A redundant variable that is correlated with the response
paper: {exhibit: solar/example2b}
# Equation 3.6, with x3 as "sibling". The sigmas are sqrt(7) / 3 and sqrt(47) / 10.
dgp:
  _target_: dgps.Simulation
  n: 200
  design: {_target_: dgps.Independent, p: 2}
  coef: [0.7, 0.2]
  response: {_target_: dgps.Gaussian, sigma: 0.6855654600401044}
  terms:
    - {_target_: dgps.Confuser, name: sibling, weights: [0.3333333333333333, 0.3333333333333333], sigma: 0.8819171036881969}
grid:
  dgp.n: [200, 2000]  # the paper argues for "large n"
metrics: ["selected[X2,sibling]", correct_selection, correct_ordering]
tables:
  - {metrics: [selected, correct_selection, correct_ordering], panels: [n], rows: [method], columns: [metric]}
figures:
  - {kind: bars, metrics: [selected], panels: [n], share_y: true}
claims:
  - text: For large n, the average L0 path puts X2 before the sibling
    metric: correct_ordering
    this: {method: solar, n: 2000}
    is: not_below
    than: 1
  - text: Solar selects the sibling less often than screening and the rules do
    metric: selected[sibling]
    where: {n: 2000}
    this: {method: solar}
    is: below
    than: {method: [screening, strong, safe, strong alone, safe alone]}
  - text: For large n, forward selection leaves the sibling out, at least 19 times in 20
    metric: selected[sibling]
    this: {method: forward, n: 2000}
    is: below
    than: 0.05
  - text: For large n, solar and the lasso leave the sibling out, at least 19 times in 20
    metric: selected[sibling]
    this: {method: [solar, lasso], n: 2000}
    is: below
    than: 0.05
