title: Best subset, forward stepwise, the lasso and the relaxed lasso on the 480 settings of Hastie et al. (2020)
paper:
  exhibit: field/hastie
  citation: "Hastie, Tibshirani and Tibshirani (2020), Best subset, forward stepwise or lasso? Analysis and recommendations based on extensive comparisons, Statistical Science 35"
  replicates: 10
notes:
  - The authors solve best subset by mixed integer optimisation. Ours is a local search, by additions and swaps, so its subsets are not certified to be the best.
  - (n, p, s) is (100, 10, 5) in low, (500, 100, 5) in medium, (50, 1000, 5) in high-5 and (100, 1000, 10) in high-10.
  - Type 1 has s evenly spaced slopes of 1, and type 2 has s leading ones. In type 3 they fall from 10 to 0.5. Type 5 is type 2 followed by 0.5, 0.25 and so on, so every column is true.
  - Each method has the least squared error on a validation set of n rows, and no intercept.
  - The lasso is fitted as a relaxed lasso with gamma 1, which takes the authors' number of lambdas and never stops early.
  - Forward stepwise may take more than the authors' 50 steps. The ten values of the SNR are rounded to three digits.
  - The authors' stored results could not be read, so there are claims but no printed values. The claims and the curves are for type 2 with rho 0.35.
reps: 10
params: {lambdas: 100}
dgp:
  _target_: dgps.Simulation
  n: ${params.n}
  n_val: ${params.n}
  design: {_target_: dgps.AR}
  coef: {_target_: dgps.Slopes}
  response: {_target_: dgps.Gaussian}
methods:
  best subset: {_target_: methods.BestSubset, tune: validation, fit_intercept: false, ridge: 0, max_size: 50}
  stepwise: {_target_: methods.ForwardSelection, fit_intercept: false}
  lasso: {_target_: methods.RelaxedLasso, tune: validation, fit_intercept: false, n_lambdas: "${params.lambdas}", gammas: 1}
  relaxed lasso:
    _target_: methods.RelaxedLasso
    tune: validation
    fit_intercept: false
    n_lambdas: 50
    gammas: [1, 0.888889, 0.777778, 0.666667, 0.555556, 0.444444, 0.333333, 0.222222, 0.111111, 0]
grid:
  shape:
    low: {params.n: 100, dgp.design.p: 10, dgp.coef.s: 5, params.lambdas: 50}
    medium: {params.n: 500, dgp.design.p: 100, dgp.coef.s: 5}
    high-5: {params.n: 50, dgp.design.p: 1000, dgp.coef.s: 5}
    high-10: {params.n: 100, dgp.design.p: 1000, dgp.coef.s: 10}
  slopes:
    type 1: {dgp.coef.positions: even}
    type 2: {}
    type 3: {dgp.coef: {value: 10, last: 0.5}}
    type 5: {dgp.coef.decay: 0.5}
  dgp.design.rho: [0, 0.35, 0.7]
  dgp.response.snr: [0.05, 0.0851, 0.145, 0.247, 0.42, 0.715, 1.22, 2.07, 3.52, 6]
metrics: [relative_test_error, pve, size, f1, relative_risk]
labels: {snr: SNR, rho: ρ}
tables:
  - {name: standing, kind: standing, metrics: [relative_test_error, f1]}
  - {name: standing_by_shape, kind: standing, metrics: [relative_test_error], panels: [shape]}
  - {name: means, caption: Type 2 with ρ of 0.35, where: &shown {slopes: type 2, rho: 0.35}, panels: [shape], rows: [snr, method]}
figures:
  - {name: test_error, caption: Relative test error; the true slopes have 1, metrics: [relative_test_error], marks: [{y: 1}], <<: &curve {kind: curve, x: snr, log: [x], where: *shown, panels: [shape]}}
  - {name: pve, caption: Proportion of variance explained, metrics: [pve], <<: *curve}
  - name: size
    caption: Number of nonzero slopes; the line marks the true number
    metrics: [size]
    marks: [{y: 5, where: {shape: [low, medium, high-5]}}, {y: 10, where: {shape: high-10}}]
    <<: *curve
  - {name: f1, caption: F score of the selection, metrics: [f1], <<: *curve}
  - name: heatmap
    caption: Test error of best subset over that of the lasso, in every setting
    kind: heatmap
    metrics: [relative_test_error]
    where: {method: best subset}
    relative_to: lasso
    x: snr
    y: [slopes, rho]
    panels: [shape]
  - name: nested
    caption: Test error over that of the relaxed lasso, in every setting
    kind: nested
    metrics: [relative_test_error]
    relative_to: relaxed lasso
    loops: [slopes, rho, snr]
    panels: [shape]
claims:
  - text: At low SNR, the lasso predicts better than best subset in low and medium
    metric: relative_test_error
    where: {<<: *shown, shape: [low, medium], snr: [0.0851, 0.145]}
    this: {method: lasso}
    is: below
    than: {method: best subset}
  - text: At high SNR, best subset predicts better than the lasso in low and medium
    metric: relative_test_error
    where: {<<: *shown, shape: [low, medium], snr: [3.52, 6]}
    this: {method: best subset}
    is: below
    than: {method: lasso}
  - text: Forward stepwise predicts about as well as best subset
    metric: relative_test_error
    where: *shown
    this: {method: stepwise}
    is: similar
    than: {method: best subset}
  - text: The relaxed lasso is best overall; no other method predicts better at any SNR
    metric: relative_test_error
    where: *shown
    this: {method: relaxed lasso}
    is: not_above
    than: {method: [lasso, best subset, stepwise]}
