title: Sure screening with equicorrelated columns, from Joudah, Muller and Zhu (2024)
paper:
  exhibit: field/joudah
  citation: >-
    Joudah, Muller and Zhu (2024), Air-HOLP: adaptive regularized feature screening for high
    dimensional data
  replicates: 500
  causes:
    - where: {method: SIS}
      cause: >-
        the authors rank by X'y, on columns that are not scaled again once they are correlated; at
        s = 3, R² = 0.9 and ρ = 0.6 their generator gives 0.12 so and 0.27 by correlation
notes:
  - The published values are the authors' stored results at n = 125 and p = 1250.
  - HOLP has a ridge of 10, and SIS ranks by correlation. Both keep n / log n columns, rounded up.
  - The paper's own method, Air-HOLP, tunes that ridge. It is not among ours.
as_published: true
reps: 500
dgp:
  _target_: dgps.Simulation
  n: 125
  design: {_target_: dgps.Equicorrelated, p: 1250}
  # The least size is 4 log(n) / sqrt(n).
  coef: {_target_: dgps.NormalSlopes, positions: leading, least: 1.72743, positive: 0.6}
  response: {_target_: dgps.Gaussian}
  fixed_design: 10
grid:
  dgp.coef.s: [3, 6]
  R2: # the signal-to-noise ratio is R2 / (1 - R2)
    R2=0.5: {dgp.response.snr: 1}
    R2=0.9: {dgp.response.snr: 9}
  dgp.design.rho: [0, 0.3, 0.6, 0.9]
methods:
  HOLP: holp
  SIS: {_target_: methods.Screen, score: pearson}
metrics: [screened]
labels: {R2: Signal, R2=0.5: R² = 0.5, R2=0.9: R² = 0.9, rho: ρ}
tables:
  - {rows: [s, R2, method], columns: [rho]}
figures:
  - {kind: curve, x: rho, panels: [s, R2], share_y: true}
claims:
  - text: With correlated columns and a strong signal, HOLP keeps all true columns more often than SIS
    metric: screened
    where: {rho: [0.3, 0.6, 0.9], R2: R2=0.9}
    this: {method: HOLP}
    is: above
    than: {method: SIS}
