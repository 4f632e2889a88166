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
    The gap is the L1 distance between the two answers, as a share of the L1 norm of ours. A cell
    has a ratio only if its gap is within 0.01% for the R loops and solar, 2% for paths, and 10% for
    forests, MARS and bolasso, whose peers have other random numbers, tie rules or grids.
  - >-
    A lasso path's peer runs at a tolerance that brings it within about 1% of our path. The last
    two columns give its time and gap at its default tolerance.
  - >-
    SIS must select the same columns as we do. SOIL gets the paper's three paths and our splits, and
    must match to 2%.
  - >-
    A peer called a loop is not the authors' package, but the model fits in which it spends its
    time. R fits 100 of ISIS's columns, 10 of SOIL's 100 splits and, at p/n 1200/600, 2 of solar's
    10 paths, and its time is scaled up.
  - >-
    scikit-learn's Lars leaves the least-angle path after some dozens of steps, so it has a time
    for solar but no ratio.
  - Bolasso's times are scaled to 256 resamples from 8 at p/n 100/100, and from 1 at 1200/600.
  - >-
    ISIS and the paths run on the four cases of Saldana and Feng (2018), at 400 x 5000. At that size the
    peers' Cox paths are too slow to be brought close to ours, so that race has 100 columns.
  - >-
    A and B are designs of the study field/fdr. The knockoff filters must select alike to within 25%
    on the same knockoffs, where knockpy tunes by five folds and we by generalised cross-validation. The vectors s must match to 1%, the lassos of MDS to 10%, and SuSiE's
    probabilities to 0.1%. R fits 5 of MDS's 50 splits, and its time is scaled up.
  - >-
    The debiased lasso's intervals must match to 10%, since each side draws its own folds. The group
    lasso is cross-validated on the same folds, in groups of five, and must match to 2%. SpikeSlab
    races our own cross-validated BestSubset, whose slopes it must match to 10%.
  - The slowest peers run on one sample, which gives no standard error.
reps: 3
jobs: 1
statistics: [median]
params:
  adelie: null  # the Python of an environment that has adelie
  knockpy: null  # and of one that has knockpy
  family: gaussian
  penalty: lasso
  tolerance: null  # of glmnet, adelie and pycasso, which measure it alike
  soil: {n: 100, design: {p: 1000}, response: {sigma: 5}}
  solar: {n: 100, p: 100, n_resamples: 8, n_subsamples: 10}
  sparse:
    _target_: dgps.Simulation
    n: 600
    design: {_target_: dgps.AR, p: 200, rho: 0.5}
    coef: {_target_: dgps.Slopes, s: 30, positions: random, value: 0.2, random_signs: true}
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
      gaussian: {params.penalty: scad, method_reps: {R loop: 1}}
      binomial: {params.family: binomial, params.penalty: scad, method_reps: &once {R loop: 1, SIS: 1}}
      poisson: {params.family: poisson, method_reps: *once}
      cox: {params.family: cox, method_reps: *once}
  - work:
      lasso path:
        methods:
          glmnet: &tight
            <<: &path
              _target_: bench.races.paths.PathRace
              _optional_: true
              family: ${params.family}
              penalty: ${params.penalty}
            peer: glmnet
            tolerance: ${params.tolerance}
          adelie: {<<: *tight, peer: adelie, python: "${params.adelie}"}
    case:
      gaussian:
        params.tolerance: 1.0e-8
        methods.pycasso: {<<: *tight, peer: pycasso}
        methods.skglm: &skglm {<<: *path, peer: skglm}
        methods.scikit-learn: {<<: *path, peer: sklearn}
      binomial: {params.family: binomial, params.tolerance: 1.0e-9}
      poisson:
        params: {family: poisson, tolerance: 1.0e-10}
        method_reps: {glmnet: 1, adelie: 1}
      cox 400 x 100:
        params.family: cox
        params.tolerance: 1.0e-8
        params.cases.cox.design.p: 100
  - work:
      SCAD path:
        params.penalty: scad
        methods.ncvreg: {<<: *path, peer: ncvreg}
    case:
      # Outside the Gaussian model only ncvreg rescales the penalty as we do.
      # pycasso is left out, since no tolerance brings its SCAD path close to ours.
      gaussian: {methods.skglm: *skglm}
      binomial: {params.family: binomial}
      poisson: {params.family: poisson}
  - work:
      SOIL-ARM:
        methods:
          R loop: &soil {_target_: bench.races.in_r.SoilRace, _optional_: true}
          SOIL: {<<: *soil, package: true}
      RSM:
        methods.R loop: {_target_: bench.races.in_r.RsmRace, _optional_: true}
    case:
      100 x 1000: &wide {dgp: "${params.soil}"}
  - work:
      forest:
        methods.ranger: {_target_: bench.races.in_r.ForestRace, _optional_: true, peer: ranger}
    case:
      100 x 1000: *wide
      1000 x 30: &tall {<<: *wide, params.soil.n: 1000, params.soil.design.p: 30}
  - work:
      MARS:
        methods.earth: {_target_: bench.races.in_r.MarsRace, _optional_: true}
    case:
      1000 x 30: *tall
  - work:
      solar:
        dgp: &solar
          _target_: dgps.Simulation
          n: ${params.solar.n}
          design: {_target_: dgps.Equicorrelated, p: "${params.solar.p}", rho: 0.5}
          coef: [2, 3, 4, 5, 6]
        methods:
          lars:
            _target_: bench.races.in_r.SolarRace
            _optional_: true
            n_subsamples: ${params.solar.n_subsamples}
          scikit-learn: {_target_: bench.races.in_sklearn.SolarRace}
      bolasso:
        dgp: *solar
        methods.scikit-learn:
          _target_: bench.races.in_sklearn.BolassoRace
          n_resamples: ${params.solar.n_resamples}
    case:
      100/100: {}
      1200/600:
        params.solar: {p: 1200, n: 600, n_resamples: 1, n_subsamples: 2}
        method_reps: {scikit-learn: 1}
  - work:
      model-X filter:
        methods.knockpy:
          _target_: bench.races.error_control.FilterRace
          <<: &known
            _optional_: true
            covariance: {_target_: dgps.true_covariance, design: "${dgp.design}"}
            python: ${params.knockpy}
    case:
      A: &a {dgp: "${params.sparse}"}
      B: &b {<<: *a, params.sparse: {n: 400, design: {p: 500}, coef: {value: 0.3}}}
  - work:
      MVR:
        methods.knockpy: &s {_target_: bench.races.error_control.SRace, <<: *known, method: mvr, peer: knockpy}
      SDP:
        methods.knockpy: {<<: *s, method: sdp}
        methods.knockoff: {<<: *s, method: sdp, peer: knockoff}
    case:
      p = 500: {<<: *b, method_reps: {knockpy: 1, knockoff: 1}}
  - work:
      MDS:
        methods.cv-glmnet: {_target_: bench.races.error_control.SplittingRace, _optional_: true}
    case:
      A: *a
  - work:
      SuSiE:
        <<: *a
        params.sparse: {n: 500, design: {rho: 0.9}, coef: {s: 5, value: 0.3}}
        methods.susieR: {_target_: bench.races.error_control.SusieRace, _optional_: true}
    case:
      500 x 1000: {params.sparse.design.p: 1000}
      500 x 5000: {params.sparse.design.p: 5000}
  - work:
      debiased lasso:
        <<: *a
        params.sparse: {n: 100, design: {p: 500, rho: 0.9}, coef: {s: 3, positions: leading, value: 1, random_signs: false}}
        methods.hdi: {_target_: bench.races.rivals.DebiasedRace, _optional_: true}
    case:
      100 x 500: {method_reps: {hdi: 1}}
  - work:
      distance correlation:
        <<: *a
        params.sparse: {n: 200, design: {p: 5000}, coef: {s: 5, value: 1}}
        methods.energy: {_target_: bench.races.rivals.DistanceRace, _optional_: true}
    case:
      200 x 5000: {}
  - work:
      group lasso:
        <<: *a
        params.sparse: {n: 400, design: {p: 2000}, coef: {s: 20, positions: leading, value: 0.5}}
        methods.grpreg: {_target_: bench.races.rivals.GroupRace, _optional_: true}
    case:
      400 x 2000: {}
  - work:
      SpikeSlab:
        <<: *a
        params.sparse: {n: 400, design: {p: 3000}, coef: {s: 10, value: 0.5}}
        methods.BestSubset: {_target_: bench.races.rivals.SpikeSlabRace}
    case:
      400 x 3000: {}
metrics:
  - bench.races.race.our_ms
  - bench.races.race.peer_ms
  - bench.races.race.speedup
  - bench.races.race.gap
  - bench.races.race.default_ms
  - bench.races.race.default_gap
labels:
  method: Peer
  work: Work
  case: Case
  our_ms: Ours (ms)
  peer_ms: Peer (ms)
  speedup: Ratio
  gap: Gap
  default_ms: Peer by default (ms)
  default_gap: Gap by default
tables:
  - {name: ratios, rows: [work, case, method], columns: [metric]}
figures:
  - name: ratios
    caption: The peer's time over ours, where the answers match
    kind: bars
    metrics: [speedup]
    x: case
    panels: [work]
    log: [y]
    share_y: true
    marks: [{y: 1}]
