defaults: [/paper/solar_examples, _self_]
title: An informative variable that is uncorrelated with the response
paper: {exhibit: solar/example2a}
dgp:
  _target_: dgps.Simulation
  n: 200
  design: {_target_: dgps.Independent, p: 99}
  coef: []
  # Equation 3.2. The paper fixes only the sign of the ratio of the weights.
  terms: [{_target_: dgps.Collider, name: collider, weights: [-1], response: 1, sigma: "${params.noise}"}]
grid:
  case:
    n=200 noise=1: {params.noise: 1}
    n=200 noise=0.5: {params.noise: 0.5}
    n=400 noise=1: {params.noise: 1, dgp.n: 400}
labels: {case: Rows and the collider's noise}
metrics: ["selected[X1,collider]", fp, correct_selection, correct_ordering]
tables:
  - caption: Selection rates when collider = Y - X1 + noise, with Y and X1 standard normal
    panels: [case]
    metrics: [selected, fp, correct_selection, correct_ordering]
    rows: [method]
    columns: [metric]
figures:
  - {kind: bars, metrics: [selected], panels: [case], share_y: true}
claims:
  # The paper argues from the population, and gives neither the weights nor a rate. How often the
  # pair leads in a sample depends on our choice of them, so the table shows a range.
  - text: On the average L0 path, X1 and the collider come before every redundant variable in most samples
    metric: correct_ordering
    this: {method: solar}
    is: above
    than: 0.5
  - text: Solar selects X1 more often than screening does
    metric: selected[X1]
    this: {method: solar}
    is: above
    than: {method: screening}
  - text: Solar selects X1 more often than the lasso with a rule at its cross-validated lambda
    metric: selected[X1]
    this: {method: solar}
    is: above
    than: {method: [strong, safe]}
  - text: At a lambda large enough for them to act, the rules are prone to reject X1
    metric: selected[X1]
    this: {method: [strong alone, safe alone]}
    is: below
    than: {method: solar}
  - text: Solar selects fewer redundant variables than the lasso, with or without a rule
    metric: fp
    this: {method: solar}
    is: below
    than: {method: [lasso, strong, safe]}
