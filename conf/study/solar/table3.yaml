defaults: [/paper/solar_sizes, _self_]
title: Runtimes of bsolar-3 and bolasso
paper: {exhibit: solar/table3}
notes:
  - >-
    These are CPU seconds on one thread, and the paper's are wall times on ten cores. So the values
    are not compared, but their ratios are.
  - >-
    The paper gives no replicate count for this table. Runtimes vary little, so it has 10,
    and 1 for bolasso by coordinate descent, which takes minutes.
  - Both methods run on the same compiled path, and bolasso leaves its paths early.
reps: 10
method_reps: {bolasso-cd: 1}
methods:
  bsolar-3: {_target_: methods.BootstrapSolar, n_resamples: 3, compat: "${params.compat}"}
  # These two are cells of Table 1 as well.
  bsolar-10: {_target_: methods.BootstrapSolar, compat: "${params.compat}", _read_: {threshold: 0.9}}
  bolasso-lars: {_target_: methods.Bolasso, compat: "${params.compat}", _read_: {threshold: 0.9}}
  bolasso-cd: {_target_: methods.Bolasso, solver: cd, compat: "${params.compat}"}
metrics: [runtime]
presets:
  quick: {reps: 2, methods.bolasso-lars.n_resamples: 2, methods.bolasso-cd.n_resamples: 2}
tables:
  - {metrics: [runtime], rows: [method], columns: [shape]}
figures:
  - {kind: profile, metrics: [runtime], x: shape, log: [y]}
claims:
  - text: Up to p = 400, bsolar-3 saves at least 96% of bolasso's runtime
    metric: runtime
    where: &smaller
      shape: [p=100 n=100, p=100 n=150, p=100 n=200, p=150 n=100, p=200 n=150, p=250 n=200, p=400 n=200]
    this: {method: bsolar-3}
    is: below
    than: {method: bolasso-lars}
    times: 0.04
  - text: So it does at the two largest sizes
    metric: runtime
    where: {shape: [p=800 n=400, p=1200 n=600]}
    this: {method: bsolar-3}
    is: below
    than: {method: bolasso-lars}
    times: 0.04
  - text: Up to p = 400, bsolar-10 too saves at least 96%, as its 10 resamples against 256 suggest
    metric: runtime
    own: true
    where: *smaller
    this: {method: bsolar-10}
    is: below
    than: {method: bolasso-lars}
    times: 0.04
