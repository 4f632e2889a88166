title: FDR and power of knockoffs, data splitting and Benjamini-Hochberg, over the level and the signal
notes:
  - A has n = 600, p = 200 and AR(1) correlation 0.5. B has n = 400 and p = 500. C is A with all correlations 0.5. Each has 30 slopes of one size, with random places and signs. Logistic is A with a binary response.
  - Blocks follows Dai, Lin, Xing and Liu (2023), with n = p = 500, ten blocks at a correlation of 0.5, and 50 normal slopes whose deviation is 3.5 or 5 times sqrt(log(p) / n).
  - Model-X knockoffs know the true covariance, except those that are called estimated. BH and fixed-X knockoffs run where the response is Gaussian and n exceeds p.
  - The lasso, tuned by cross-validation, has no level. It shows what the others give up in power, and what they gain.
  - A method with an argument q is given the level. The packaged ones are fitted once for all three levels.
reps: 30
method_reps: {MDS: 15, lasso: 10}
level: ${params.q}
params: {family: gaussian, q: 0.1}
dgp:
  _target_: dgps.Simulation
  n: 600
  design: {_target_: dgps.AR, p: 200, rho: 0.5}
  coef: {_target_: dgps.Slopes, s: 30, positions: random, random_signs: true, value: "${params.slope}"}
methods:
  BH: bh
  model-X: &model_x
    _target_: methods.Knockoffs
    family: ${params.family}
    covariance: {_target_: dgps.true_covariance, design: "${dgp.design}"}
  model-X SDP: {<<: *model_x, s: sdp}
  model-X estimated: {<<: *model_x, covariance: null}
  fixed-X: {_target_: methods.Knockoffs, kind: fixed}
  DS: ds
  MDS: mds
  lasso: {_target_: methods.Penalized, family: "${params.family}", n_folds: 5}
grid:
  design:
    A: {params.slopes: {weak: 0.15, strong: 0.2}}
    B:
      params.slopes: {weak: 0.2, strong: 0.3}
      dgp: {n: 400, design: {p: 500}}
      <<: &wide {methods.BH: null, methods.fixed-X: null}
    C:
      params.slopes: {weak: 0.18, strong: 0.25}
      dgp.design: {_target_: dgps.Equicorrelated, p: 200, rho: 0.5}
    blocks:
      params.slopes: {weak: 0.39, strong: 0.557}
      dgp.n: 500
      dgp.design: {_target_: dgps.TaperedBlocks, p: 500, size: 50, rho: 0.5}
      dgp.coef: {_target_: dgps.NormalSlopes, s: 50, sd: "${params.slope}"}
      <<: *wide
    logistic:
      params: {family: binomial, slopes: {weak: 0.45, strong: 0.7}}
      dgp.response: {_target_: dgps.Binomial}
      <<: [*wide, {methods.DS: null, methods.MDS: null}]
  signal:
    weak: {params.slope: "${params.slopes.weak}"}
    strong: {params.slope: "${params.slopes.strong}"}
  params.q: [0.05, 0.1, 0.2]
metrics: [fdr, psr, runtime]
labels: {psr: Power}
tables:
  - {name: means, metrics: [fdr, psr], panels: [design], rows: [signal, method], columns: [metric, q]}
  - {name: standing, kind: standing, metrics: [psr]}
figures:
  - &curve
    name: strong
    caption: FDR and power against the level, at the stronger signal
    kind: curve
    x: q
    metrics: [fdr, psr]
    where: {signal: strong}
    panels: [design, metric]
    log: []
    marks: [{diagonal: true, where: {metric: fdr}}]
  - {<<: *curve, name: weak, caption: "FDR and power against the level, at the weaker signal", where: {signal: weak}}
