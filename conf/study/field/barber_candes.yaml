title: Fixed-X knockoffs against Benjamini-Hochberg, as in Table 1 of Barber and Candès (2015)
paper:
  exhibit: field/barber_candes
  citation: Barber and Candès (2015), Controlling the false discovery rate via knockoffs, Annals of Statistics 43
  replicates: 600
notes:
  - Only the paper's first row is compared. Its two values are quoted from a third party's replication script, and its 600 replicates are assumed.
  - The paper's columns have unit length and its slopes are 3.5. Ours have unit variance, so the slopes are 3.5 / sqrt(3000).
  - Every method here fits an intercept, and BH and BY estimate the noise. X is drawn anew in each replicate.
reps: 200
level: 0.2
method_reps: {BH: 60, BY: 60}
dgp:
  _target_: dgps.Simulation
  n: 3000
  design: {_target_: dgps.Independent, p: 1000}
  coef: {_target_: dgps.Slopes, s: 30, positions: random, value: 0.0639009650, random_signs: true}
methods:
  Knockoff+ equi: {_target_: methods.Knockoffs, q: 0.2, kind: fixed, s: equi, offset: 1}
  Knockoff equi: {_target_: methods.Knockoffs, q: 0.2, kind: fixed, s: equi, offset: 0}
  BH: {_target_: methods.BH, q: 0.2}
  BY: {_target_: methods.BH, q: 0.2, dependent: true}
grid:
  design:
    n=3000 p=1000 k=30 A=3.5 q=0.2 independent: {}
metrics: [fdr, psr]
labels: {psr: Power}
tables:
  - {name: table1, rows: [method], columns: [metric]}
figures:
  - {name: power_fdr, caption: Power against the FDR, kind: scatter, metrics: [fdr, psr], marks: [{x: 0.2, label: q}]}
claims:
  - text: Knockoff+ keeps the FDR at or below 20%
    metric: fdr
    this: {method: Knockoff+ equi}
    is: below
    than: 0.2
  - text: With few signals among many nulls, knockoff+ has more power than BH
    metric: psr
    this: {method: Knockoff+ equi}
    is: above
    than: {method: BH}
  - text: Without the offset the filter has more power
    metric: psr
    this: {method: Knockoff equi}
    is: above
    than: {method: Knockoff+ equi}
