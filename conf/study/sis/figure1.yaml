defaults:
  - /paper/sis
  - /dgp@params.linear: sis_linear
  - /dgp@params.logistic: sis_logistic
  - /dgp@params.poisson: sis_poisson
  - _self_
title: Median run time as p or n grows
paper: {exhibit: sis/figure1, replicates: 10}
notes:
  - The paper's text gives no sizes for this figure. These lie around its tables' 400 by 5000.
  - >-
    Full path is SCAD on all columns, or the lasso for counts. The paper's claims are about R
    packages; here all methods run on one solver.
reps: 10
dgp: ${params.linear}
params:
  family: gaussian
  penalty: scad
  n: 400
  p: 5000
  linear: &sized {n: "${params.n}", design: {p: "${params.p}"}}
  logistic: *sized
  poisson: *sized
methods:
  Van-SIS: &shared
    _target_: methods.SIS
    family: ${params.family}
    penalty: ${params.penalty}
    tune: bic
    compat: true
  Van-ISIS: {<<: *shared, _target_: methods.ISIS}
  Full path: {<<: *shared, _target_: methods.Penalized}
grid:
  - model:
      linear: {}
      logistic: {dgp: "${params.logistic}", params.family: binomial}
      poisson: {dgp: "${params.poisson}", params.family: poisson, params.penalty: lasso}
    params.p: [500, 1000, 2000, 5000, 10000, 20000]
  - model:
      logistic by n: {dgp: "${params.logistic}", params.family: binomial}
    params.n: [100, 200, 400, 800, 1600]
metrics: [runtime]
presets:
  quick: {reps: 2}
labels: {model: Model}
tables:
  - {name: by_p, where: {model: [linear, logistic, poisson]}, rows: [model, p], columns: [method]}
  - {name: by_n, where: {model: logistic by n}, rows: [n], columns: [method]}
figures:
  - {name: by_p, kind: curve, x: p, where: {model: [linear, logistic, poisson]}, panels: [model], log: [x, y]}
  - {name: by_n, kind: curve, x: n, where: {model: logistic by n}, log: [x, y]}
claims:
  - text: SIS is faster than SCAD on all columns, at every size
    metric: runtime
    where: {model: [linear, logistic, logistic by n]}
    this: {method: Van-SIS}
    is: below
    than: {method: Full path}
  - text: ISIS is faster than SCAD on all columns, at every size
    metric: runtime
    where: {model: [linear, logistic, logistic by n]}
    this: {method: Van-ISIS}
    is: below
    than: {method: Full path}
  - text: For counts, SIS is faster than the lasso on all columns
    metric: runtime
    where: {model: poisson}
    this: {method: Van-SIS}
    is: below
    than: {method: Full path}
