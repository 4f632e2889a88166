defaults: [/paper/solar_sizes, _self_]
title: Runtime of one resample against the size of X
paper: {exhibit: solar/figure7}
notes:
  - >-
    The paper plots the time of one path. Here it is that of one resample, which is ten paths for
    bsolar and eleven for bolasso.
reps: 20
methods:
  bsolar: {_target_: methods.BootstrapSolar, n_resamples: 1, compat: "${params.compat}"}
  bolasso-lars: {_target_: methods.Bolasso, n_resamples: 1, compat: "${params.compat}"}
  bolasso-cd: {_target_: methods.Bolasso, n_resamples: 1, solver: cd, compat: "${params.compat}"}
metrics: [runtime]
presets:
  quick: {reps: 3}
tables:
  - {metrics: [runtime], rows: [shape], columns: [method]}
figures:
  - {kind: profile, metrics: [runtime], x: shape, log: [y]}
claims:
  - text: From 400 x 200 to nine times that size, bsolar's runtime grows no faster than linearly
    metric: runtime
    where: {method: bsolar}
    this: {shape: p=1200 n=600}
    is: not_above
    than: {shape: p=400 n=200}
    times: 9
  - text: Bolasso's grows faster than linearly
    metric: runtime
    where: {method: [bolasso-lars, bolasso-cd]}
    this: {shape: p=1200 n=600}
    is: above
    than: {shape: p=400 n=200}
    times: 9
