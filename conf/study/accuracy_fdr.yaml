title: The methods with a controlled error rate on one small design, as the accuracy gate runs it
notes:
  - These methods select at least 1/q columns or none, so this design has more slopes than that of the study accuracy.
reps: 20
level: 0.2
dgp:
  _target_: dgps.Simulation
  n: 150
  design: {_target_: dgps.AR, p: 30, rho: 0.5}
  coef: {_target_: dgps.Slopes, s: 10, positions: even, value: 0.3}
methods:
  BH: {_target_: methods.BH, family: "${params.family}"}
  model-X: {_target_: methods.Knockoffs, family: "${params.family}"}
grid:
  response:
    gaussian:
      params.family: gaussian
      methods.fixed-X: {_target_: methods.Knockoffs, kind: fixed, s: sdp}
      methods.MDS: {_target_: methods.MirrorSplit, n_splits: 5}
      methods.SuSiE: susie
    binomial:
      params.family: binomial
      dgp: {n: 400, response: {_target_: dgps.Binomial}, coef: {value: 0.45}}
      methods.BH: null
    poisson: {params.family: poisson, dgp.response: {_target_: dgps.Poisson}, dgp.coef.value: 0.25}
    cox: {params.family: cox, dgp.response: {_target_: dgps.Cox}, dgp.n: 250, methods.BH: null}
metrics: [psr, fdr, cs_power]
tables:
  - {rows: [response, method]}
