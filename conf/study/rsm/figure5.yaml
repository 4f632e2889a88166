defaults:
  - /paper/rsm_simulations
  - /method@methods.WB1: forest_importance
  - /method@methods.WB1-text: forest_importance
  - /method@methods.WB2: forest_importance
  - /method@methods.MARS: mars
title: Normalised weights of four importance measures, for M1 with 1000 predictors
paper:
  exhibit: rsm/figure5
  causes:
    - where: {method: RSM, metric: correct_ordering}
      cause: weighted RSM gives the printed rates (0.99 without correlation, and 0.54 with it)
  corrections:
    - where: {method: WB1, rho: 0}
      correction: >-
        WB1 is divided by its standard error and then by its sum, whose sign often reverses the
        order; this was one of four variants tried, and the row WB1-text follows the text
notes:
  - Every measure sees the 100 training rows. The first 15 variables are shown.
  - >-
    WB1-text is the rise in out-of-bag error, as Section 4.2 defines WB1. The printed rates are
    those of the row WB1, which divides that by its standard error and then by its sum over the
    variables. Without correlation that sum is mostly negative, which reverses the order.
dgp: {design: {p: 1000}}
methods:
  WB1: {_read_: {measure: permutation, normalize: signed_sum}}
  WB1-text: {_read_: {measure: raw_permutation}}
  WB2: {_read_: {measure: impurity}}
grid:
  dgp.design.rho: [0, 0.8]
metrics: ["importance_share[X1:X15]", correct_ordering]
presets:
  quick: {reps: 10, methods.WB1.n_trees: 25, methods.WB1-text.n_trees: 25, methods.WB2.n_trees: 25}
tables:
  - caption: >-
      Share of samples with the true variables first. WB1 is normalised so as to give the printed
      rates, and WB1-text is the measure that the text defines
    metrics: [correct_ordering]
    rows: [rho]
    columns: [method]
figures:
  - kind: bars
    metrics: [importance_share]
    where: {method: [RSM, WB1-text, WB2, MARS]}
    panels: [method, rho]
claims:
  - text: Without correlation every measure gives the true variables more weight than the others
    metric: importance_share
    where: {rho: 0, method: [RSM, WB1-text, WB2, MARS]}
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
