defaults:
  - /paper/rsm_simulations
  - /method@methods.WB1: forest_importance
  - /method@methods.WB2: forest_importance
  - /method@methods.MARS: mars
title: Normalised weights of four importance measures, for M1 with 1000 predictors
paper:
  exhibit: rsm/figure5
  causes:
    - where: {method: RSM, metric: correct_ordering}
      cause: weighted RSM gives the printed rates (0.99 without correlation, and 0.54 with it)
notes:
  - Every measure sees the 100 training rows. The first 15 variables are shown.
  - WB1 is the rise in out-of-bag error as Section 4.2 defines it, not divided by its standard error.
dgp: {design: {p: 1000}}
methods:
  WB1: {_read_: {measure: raw_permutation}}
  WB2: {_read_: {measure: impurity}}
grid:
  dgp.design.rho: [0, 0.8]
metrics: ["importance_share[X1:X15]", correct_ordering]
presets:
  quick: {reps: 10, methods.WB1.n_trees: 25, methods.WB2.n_trees: 25}
tables:
  - {metrics: [correct_ordering], rows: [rho], columns: [method]}
figures:
  - {kind: bars, metrics: [importance_share], panels: [method, rho]}
claims:
  - text: Without correlation every measure gives the true variables more weight than the others
    metric: importance_share
    where: {rho: 0}
    this: {index: [X1, X5, X10]}
    is: above
    than: {index: [X2, X3, X4, X6, X7, X8, X9, X11, X12, X13, X14, X15]}
  - text: RSM and MARS order the variables correctly more often than the forest's measures
    metric: correct_ordering
    this: {method: [RSM, MARS]}
    is: above
    than: {method: [WB1, WB2]}
  - text: With correlation MARS orders the variables correctly more often than RSM
    metric: correct_ordering
    where: {rho: 0.8}
    this: {method: MARS}
    is: above
    than: {method: RSM}
