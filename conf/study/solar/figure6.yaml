defaults: [/paper/solar_simulations, _self_]
title: Selection of redundant variables as the irrepresentable condition tightens
paper: {exhibit: solar/figure6}
notes:
  - The paper's x0 to x4 are X1 to X5, and its x5 of equation 3.9 is "sibling".
  - >-
    The paper's constant, 2ω, is the sibling's alone and before standardising. The sibling has
    variance 1 + ω², so to the lasso it is 0.49, 0.63 and 0.89; and each other redundant variable
    has 5/6. The condition thus holds in all three of the paper's populations, though at ω = 1/2
    the samples' constants average just over 1. The setting ω = 2/3,
    where the constant is 1.11, is ours.
  - At ω = 1/2 the authors' own stored runs select the sibling in 14% and 16.5% of the samples.
dgp: {n: 200, design: {p: 50}}
methods:
  lasso: {_target_: methods.LarsLasso}
  solar: {_target_: methods.Solar, compat: "${params.compat}"}
grid:
  omega:  # sigma is the root of 1 - 2 omega^2
    ω=1/4:
      dgp.terms: [{_target_: dgps.Confuser, name: sibling, weights: [0.25, 0.25], sigma: 0.9354143466934853}]
    ω=1/3:
      dgp.terms:
        - {_target_: dgps.Confuser, name: sibling, weights: [0.3333333333333333, 0.3333333333333333], sigma: 0.8819171036881969}
    ω=1/2:
      dgp.terms: [{_target_: dgps.Confuser, name: sibling, weights: [0.5, 0.5], sigma: 0.7071067811865476}]
    ω=2/3:
      dgp.terms:
        - {_target_: dgps.Confuser, name: sibling, weights: [0.6666666666666666, 0.6666666666666666], sigma: 0.3333333333333333}
metrics:
  - selected[X6:sibling]
  - fp
  - irrepresentable
  - sibling_constant: {_target_: bench.metrics.diagnostics.irrepresentable, columns: sibling}
labels: {omega: ω, ω=2/3: ω=2/3 (ours), sibling_constant: The sibling's constant}
tables:
  - {metrics: ["selected[sibling]", fp], rows: [omega], columns: [metric, method]}
  - name: constants
    caption: Irrepresentable constants of the samples
    metrics: [irrepresentable, sibling_constant]
    where: {method: lasso}
    rows: [omega]
    columns: [metric]
figures:
  - &bars
    name: figure
    caption: The 15 redundant variables that are selected most often, with the sibling in orange
    kind: bars
    metrics: [selected]
    where: {omega: [ω=1/4, ω=1/3, ω=1/2]}
    top: 15
    panels: [omega, method]
    share_y: true
    palette: ["#0072B2"]
    highlight: [sibling]
  - <<: *bars
    name: ours
    caption: The same in a setting of our own, which breaks the irrepresentable condition
    where: {omega: ω=2/3}
claims:
  - text: Solar selects the sibling less often than the lasso does
    metric: selected[sibling]
    where: {omega: [ω=1/4, ω=1/3, ω=1/2]}
    this: {method: solar}
    is: below
    than: {method: lasso}
  - text: Solar selects it with probability below 0.1, even at ω = 1/2
    metric: selected[sibling]
    this: {method: solar, omega: [ω=1/4, ω=1/3, ω=1/2]}
    is: below
    than: 0.1
  - text: The lasso selects it more often at ω = 1/2 than at 1/4
    metric: selected[sibling]
    where: {method: lasso}
    this: {omega: ω=1/2}
    is: above
    than: {omega: ω=1/4}
  - text: Beyond the paper's settings, where the condition is broken, solar is still more robust than the lasso
    metric: selected[sibling]
    own: true
    where: {omega: ω=2/3}
    this: {method: solar}
    is: below
    than: {method: lasso}
