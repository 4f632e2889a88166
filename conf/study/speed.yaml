defaults:
  - /dgp@params.cases.gaussian: sis_linear
  - /dgp@params.cases.binomial: sis_logistic
  - /dgp@params.cases.poisson: sis_poisson
  - /dgp@params.cases.cox: sis_cox
  - /dgp@params.soil: soil_sparse
  - _self_
title: Races against other software, on one thread
notes:
  - >-
    Each cell times our method and then the peer on the same data, in CPU time, after a warm-up.
    Starting R or Python, loading packages and compiling are left out.
  - >-
    A peer called a loop is not the authors' package, but the model fits in which it spends its
    time. R fits 100 of ISIS's columns and 10 of SOIL's 100 splits, and its time is scaled up.
  - Bolasso's times are scaled to 256 resamples from 8 at p/n 100/100, and from 1 at 1200/600.
  - >-
    skglm's lasso paths and glmnet's Cox path take up to a minute, several times the fastest
    peer's time. They run once, and the claims leave them out.
  - The gap is the L1 distance between the two answers, as a share of the L1 norm of ours.
  - ISIS and the paths run on the four cases of Saldana and Feng (2018), at 400 x 5000.
reps: 10
jobs: 1
statistics: [median]
params:
  adelie: null  # the Python of an environment that has adelie
  family: gaussian
  penalty: lasso
  soil: {n: 100, design: {p: 1000}, response: {sigma: 5}}
  solar: {n: 100, p: 100, n_resamples: 8}
dgp: ${params.cases.${params.family}}
grid:
  - work:
      ISIS:
        methods:
          R loop: &isis
            _target_: bench.races.in_r.IsisRace
            _optional_: true
            family: ${params.family}
            penalty: ${params.penalty}
          SIS: {<<: *isis, package: true}
    case:
      gaussian: {params.penalty: scad}
      binomial: {params.family: binomial, params.penalty: scad}
      poisson: &poisson {params.family: poisson}
      cox: {params.family: cox}
  - work:
      lasso path:
        methods:
          glmnet: &path
            _target_: bench.races.paths.PathRace
            _optional_: true
            peer: glmnet
            family: ${params.family}
            penalty: ${params.penalty}
          adelie: {<<: *path, peer: adelie, python: "${params.adelie}"}
          pycasso: &pycasso {<<: *path, peer: pycasso}
          skglm: &skglm {<<: *path, peer: skglm}
        method_reps.skglm: 1
    case:
      gaussian: {methods.scikit-learn: {<<: *path, peer: sklearn}}
      binomial: {params.family: binomial}
      poisson: *poisson
      cox: {params.family: cox, methods.pycasso: null, methods.skglm: null, method_reps.glmnet: 1}
  - work:
      SCAD path:
        params.penalty: scad
        methods: {ncvreg: {<<: *path, peer: ncvreg}, pycasso: *pycasso}
    case:
      gaussian: {methods.skglm: *skglm}
      binomial: {params.family: binomial}
      poisson: *poisson
  - work:
      SOIL-ARM:
        methods:
          R loop: &soil {_target_: bench.races.in_r.SoilRace, _optional_: true}
          SOIL: {<<: *soil, package: true}
      RSM:
        methods.R loop: {_target_: bench.races.in_r.RsmRace, _optional_: true}
      MARS:
        methods.earth: {_target_: bench.races.in_r.MarsRace, _optional_: true}
    case:
      100 x 1000: {dgp: "${params.soil}"}
  - work:
      forest:
        methods.randomForest: {_target_: bench.races.in_r.ForestRace, _optional_: true}
    case:
      150 x 20: {dgp: "${params.soil}", params.soil.n: 150, params.soil.design.p: 20}
  - work:
      solar:
        dgp: &solar
          _target_: dgps.Simulation
          n: ${params.solar.n}
          design: {_target_: dgps.Equicorrelated, p: "${params.solar.p}", rho: 0.5}
          coef: [2, 3, 4, 5, 6]
        methods.scikit-learn: {_target_: bench.races.in_sklearn.SolarRace}
      bolasso:
        dgp: *solar
        methods.scikit-learn:
          _target_: bench.races.in_sklearn.BolassoRace
          n_resamples: ${params.solar.n_resamples}
    case:
      100/100: {}
      1200/600: {params.solar: {p: 1200, n: 600, n_resamples: 1}}
metrics:
  - bench.races.race.our_ms
  - bench.races.race.peer_ms
  - bench.races.race.speedup
  - bench.races.race.gap
labels: {method: Peer, work: Work, case: Case, our_ms: Ours (ms), peer_ms: Peer (ms), speedup: Ratio, gap: Gap}
tables:
  - {name: ratios, rows: [work, case, method], columns: [metric]}
  - {name: targets, kind: claims, caption: Whether every installed peer's ratio is shown to exceed the target}
figures:
  - {name: ratios, caption: The peer's time over ours, kind: bars, metrics: [speedup], x: case, panels: [work], log: [y]}
claims:
  - {<<: &isis_ratio {row: ISIS, this: {work: ISIS}, <<: &ratio {metric: speedup, is: above}}, column: Floor, than: 50, text: ISIS is 50 times as fast}
  - {<<: *isis_ratio, column: Goal, than: 300, text: ISIS is 300 times as fast}
  - {<<: &glm_ratio {row: Lasso path, this: &glms {work: lasso path, case: [gaussian, binomial, poisson], method: [glmnet, adelie, pycasso, scikit-learn]}, <<: *ratio}, column: Floor, than: 1, text: A GLM's lasso path is faster than every peer's}
  - {<<: *glm_ratio, column: Goal, than: 3, text: A GLM's lasso path is 3 times as fast as every peer's}
  - {<<: &cox_ratio {row: Cox lasso path, this: &cox {work: lasso path, case: cox, method: adelie}, <<: *ratio}, column: Floor, than: 1, text: The Cox lasso path is faster than adelie's}
  - {<<: *cox_ratio, column: Goal, than: 3, text: The Cox lasso path is 3 times as fast as adelie's}
  - {<<: *ratio, row: SCAD path, this: {work: SCAD path, method: ncvreg}, column: Floor, than: 2, text: The SCAD path is twice as fast as ncvreg's}
  - {<<: *ratio, row: SCAD path, this: {work: SCAD path}, column: Goal, than: 3, text: The SCAD path is 3 times as fast as every peer's}
  - {<<: &soil_ratio {row: SOIL-ARM, this: {work: SOIL-ARM}, <<: *ratio}, column: Floor, than: 50, text: SOIL-ARM is 50 times as fast}
  - {<<: *soil_ratio, column: Goal, than: 300, text: SOIL-ARM is 300 times as fast}
  - {<<: &rsm_ratio {row: RSM, this: {work: RSM}, <<: *ratio}, column: Floor, than: 40, text: RSM is 40 times as fast}
  - {<<: *rsm_ratio, column: Goal, than: 100, text: RSM is 100 times as fast}
  - {<<: &small {row: Solar 100/100, this: {work: solar, case: 100/100}, <<: *ratio}, column: Floor, than: 20, text: Solar at 100/100 is 20 times as fast}
  - {<<: *small, column: Goal, than: 100, text: Solar at 100/100 is 100 times as fast}
  - {<<: &large {row: Solar 1200/600, this: {work: solar, case: 1200/600}, <<: *ratio}, column: Floor, than: 5, text: Solar at 1200/600 is 5 times as fast}
  - {<<: *large, column: Goal, than: 30, text: Solar at 1200/600 is 30 times as fast}
  - {<<: &bolasso_ratio {row: Bolasso, this: {work: bolasso}, <<: *ratio}, column: Floor, than: 10, text: Bolasso is 10 times as fast}
  - {<<: *bolasso_ratio, column: Goal, than: 50, text: Bolasso is 50 times as fast}
  - text: The R loops give our answers, to 0.01%
    this: {metric: gap, method: R loop}
    is: below
    than: 0.0001
  - {metric: gap, this: *glms, is: below, than: 0.05, text: "At their default tolerances, the peers give our GLM lasso paths to 5%"}
  - {metric: gap, this: *cox, is: below, than: 0.05, text: "At its default tolerance, adelie gives our Cox lasso path to 5%"}
  - text: The other solvers give our SCAD paths, to 5%
    this: {metric: gap, work: SCAD path}
    is: below
    than: 0.05
  - text: Peers with other random numbers, grids or tie rules give our answers, to 25%
    this: {metric: gap, work: [ISIS, SOIL-ARM, MARS, forest, solar, bolasso]}
    is: below
    than: 0.25
