title: Eight standard methods on 36 settings from the field's two suites
notes:
  - The AR settings are those of Hastie, Tibshirani and Tibshirani (2020), with slopes of 1 in leading or evenly spaced columns.
  - The independent and block settings are those of Wang, Mukherjee, Richardson and Hill (2020), with equal slopes in random columns.
  - The SNR is the variance of the signal over that of the noise.
  - Every method has its defaults and sees the training rows alone. The first four are tuned by 10-fold cross-validation.
reps: 10
dgp:
  _target_: dgps.Simulation
  n_test: 200
  design: {_target_: dgps.Blocks, p: "${params.p}"}
  coef: {_target_: dgps.Slopes, positions: random}
  response: {_target_: dgps.Gaussian}
methods:
  lasso: lasso
  relaxed lasso: relaxed
  MCP: mcp
  best subset: subset
  ISIS: isis
  SOIL: soil
  solar: solar
  RSM: rsm
grid:
  - shape:
      n=100 p=10 s=5: {dgp.n: 100, params.p: 10, dgp.coef.s: 5}
      n=500 p=100 s=5: {dgp.n: 500, params.p: 100, dgp.coef.s: 5}
      n=50 p=1000 s=5: {dgp.n: 50, params.p: 1000, dgp.coef.s: 5}
      n=100 p=1000 s=10: &wide {dgp.n: 100, params.p: 1000, dgp.coef.s: 10}
    design:
      AR 0.35 leading: {dgp.design: {_target_: dgps.AR, p: "${params.p}", rho: 0.35}, dgp.coef.positions: leading}
      AR 0.7 even: {dgp.design: {_target_: dgps.AR, p: "${params.p}", rho: 0.7}, dgp.coef.positions: even}
    dgp.response.snr: [0.25, 1, 4]
  - shape:
      n=100 p=1000 s=10: *wide
    design:
      independent: {dgp.design: {_target_: dgps.Independent, p: "${params.p}"}}
      blocks 0.5: {dgp.design: {size: 100, rho: 0.5}, dgp.coef.per_block: 5}
      blocks 0.7: {dgp.design: {size: 10, rho: 0.7}, dgp.coef.per_block: 2}
      blocks 0.9: {dgp.design: {size: 10, rho: 0.9}, dgp.coef.per_block: 1}
    dgp.response.snr: [1, 4, 16]
metrics: [f1, relative_risk, partial_auc, rmse, size, runtime]
labels: {snr: SNR}
tables:
  - {name: standing, kind: standing, metrics: [f1, relative_risk, partial_auc, rmse]}
  - {name: means, panels: [shape], rows: [design, snr, method]}
figures:
  - {name: f1, caption: F1 of the selection, kind: heatmap, metrics: [f1], x: method, y: [shape, design, snr]}
  - {name: risk, caption: Relative risk; the empty model has 1, kind: heatmap, metrics: [relative_risk], x: method, y: [shape, design, snr]}
