title: The four papers' methods and their standard rivals, at their defaults, on the same designs
notes:
  - Every setting has 150 training rows, 300 predictors (and any confuser or collider) and 5 slopes.
  - A weak signal has a noise deviation of 3, or slopes of half the size; a strong one has 1, or the full slopes.
  - In the hidden design X4 is the shared factor, and its slope makes it uncorrelated with y.
  - The confuser is a noisy sum of two true predictors. The collider depends on y and on the otherwise idle X20, so both belong to the true model.
  - Lasso, SCAD, MCP, the relaxed and adaptive lassos and best subset are tuned by 10-fold cross-validation.
  - For survival times the relaxed lasso stops at 25 columns.
  - Knockoffs and MDS select at least 1/q columns or none, so with 5 slopes they run at q = 0.2. BH needs more rows than columns, and is in field/fdr instead.
  - The debiased lasso and multi-split select at a family-wise error rate of 5%. They are slow, and have 20 replicates.
  - Ridge and the screeners fit no sparse model, and without groups the group lasso is the lasso, so they are not here.
reps: 100
dgp:
  _target_: dgps.Simulation
  n: 150
  n_test: 200
  design: {_target_: dgps.AR, p: 300, rho: 0.5}
  coef: [1.5, 1.5, 1.5, 0, 0, 0, 0, -1, 0, 0, 0, 1]
  response: {_target_: dgps.Gaussian}
params: {family: gaussian}
methods:
  ISIS: {_target_: methods.ISIS, family: "${params.family}"}
  SOIL: {_target_: methods.SOIL, family: "${params.family}"}
  solar: solar
  bsolar: bsolar
  RSM: rsm
  WRSM: wrsm
  stability: {_target_: methods.StabilitySelection, family: "${params.family}"}
  lasso: {_target_: methods.Penalized, family: "${params.family}"}
  SCAD: {_target_: methods.Penalized, family: "${params.family}", penalty: scad}
  MCP: {_target_: methods.Penalized, family: "${params.family}", penalty: mcp}
  relaxed: {_target_: methods.RelaxedLasso, family: "${params.family}"}
  adaptive: {_target_: methods.AdaptiveLasso, family: "${params.family}"}
  subset: {_target_: methods.BestSubset, family: "${params.family}"}
  knockoffs: {_target_: methods.Knockoffs, family: "${params.family}", q: 0.2}
  MDS: {_target_: methods.MirrorSplit, q: 0.2}
  SuSiE: susie
  SpikeSlab: spike_slab
  debiased: {_target_: methods.DebiasedLasso, family: "${params.family}"}
  multi-split: multisplit
method_reps: {debiased: 20, multi-split: 20}
grid:
  - design:
      AR: {}
      equicorrelated:
        dgp.design: {_target_: dgps.Equicorrelated, p: 300, rho: 0.5}
      hidden:
        dgp.design: {_target_: dgps.SharedFactor, p: 300, rho: 0.5, loadings: {3: 1, 4: 0}}
        dgp.coef: [1.5, 1.5, 1.5, -3.181980515339464, 1]
      confuser:
        dgp.terms: [{_target_: dgps.Confuser, weights: {0: 0.6, 11: 0.6}, sigma: 0.5}]
      collider:
        dgp.terms: [{_target_: dgps.Collider, weights: {19: 3}, response: 1, sigma: 3}]
    signal:
      weak: {dgp.response.sigma: 3}
      strong: {dgp.response.sigma: 1}
  - design:
      logistic:
        params.family: binomial
        dgp.response: {_target_: dgps.Binomial}
        <<: &gaussian_only {methods.solar: null, methods.bsolar: null, methods.RSM: null, methods.WRSM: null, methods.MDS: null, methods.SuSiE: null, methods.SpikeSlab: null, methods.multi-split: null}
      Cox:
        params.family: cox
        methods.relaxed.max_size: 25
        dgp.response: {_target_: dgps.Cox}
        <<: [*gaussian_only, &two_families {methods.SOIL: null, methods.stability: null, methods.subset: null, methods.debiased: null}]
    signal:
      weak: {dgp.coef: [0.75, 0.75, 0.75, 0, 0, 0, 0, -0.5, 0, 0, 0, 0.5]}
      strong: {}
  - design:
      Poisson:
        params.family: poisson
        dgp.response: {_target_: dgps.Poisson}
        <<: [*gaussian_only, *two_families]
    signal:
      weak: {dgp.coef: [0.25, 0.25, 0.25, 0, 0, 0, 0, -0.15, 0, 0, 0, 0.15]}
      strong: {dgp.coef: [0.5, 0.5, 0.5, 0, 0, 0, 0, -0.3, 0, 0, 0, 0.3]}
metrics: [psr, fdr, correct_selection, model_error, runtime]
tables:
  - {name: leaderboard, panels: [design], rows: [signal, method]}
figures:
  - {name: psr_fdr, caption: True columns found against false discoveries, kind: scatter, metrics: [fdr, psr], panels: [signal, design], share_y: true}
  - {name: error_time, caption: Model error against time, kind: scatter, metrics: [runtime, model_error], panels: [signal, design], log: [x, y]}
