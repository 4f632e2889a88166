title: SuSiE's credible sets on genotypes with linkage, as the effects multiply
notes:
  - The protocol follows Wang, Sarkar, Carbonetto and Stephens (2020). There are 574 people, 1000 variants, and 1 to 5 effects of normal size that explain a fifth of the variance.
  - Their genotypes are real and not public, and ours are simulated. Only the pattern of their results carries over, so no number is compared.
  - The paper fixes the prior variance at a tenth of the variance of y. By default SuSiE estimates it.
  - Each metric is a mean over replicates, where the paper pools the sets of all replicates.
reps: 300
dgp:
  _target_: dgps.Simulation
  n: 574
  design: {_target_: dgps.Genotypes, p: 1000, linkage: 0.997}
  coef: {_target_: dgps.NormalSlopes}
  response: {_target_: dgps.Gaussian, snr: 0.25}
methods:
  SuSiE: susie
  fixed prior: {_target_: methods.SuSiE, prior_variance: 0.1}
  one effect: {_target_: methods.SuSiE, n_effects: 1}
grid:
  dgp.coef.s: [1, 2, 3, 4, 5]
metrics: [cs_coverage, cs_power, cs_size, cs_count, runtime]
labels: {s: Effects}
tables:
  - {name: sets, rows: [metric, method], columns: [s]}
figures:
  - name: sets
    caption: Coverage, power and size of the 95% credible sets
    kind: curve
    x: s
    metrics: [cs_coverage, cs_power, cs_size]
    marks: [{y: 0.95, where: {metric: cs_coverage}}]
claims:
  - text: At least 90% of SuSiE's credible sets hold a true variant
    metric: cs_coverage
    this: {method: SuSiE}
    is: above
    than: 0.9
  - text: Power falls as the effects multiply
    metric: cs_power
    where: {method: SuSiE}
    this: {s: 5}
    is: below
    than: {s: 1}
  - text: The sets grow as the effects multiply
    metric: cs_size
    where: {method: SuSiE}
    this: {s: 5}
    is: above
    than: {s: 1}
  - text: With several effects, SuSiE finds more than a single-effect model
    metric: cs_power
    where: {s: [2, 3, 4, 5]}
    this: {method: SuSiE}
    is: above
    than: {method: one effect}
