defaults: [/paper/solar_simulations, _self_]
title: Selection frequencies of bolasso and bsolar-10
paper: {exhibit: solar/table2}
notes:
  - >-
    The paper shows one sample, whose redundant variables are an accident of it. So frequencies are
    compared by rank, against their spread over 50 samples. The informative variables hold the
    first five ranks.
reps: 50
grid:
  shape:
    p=100 n=200: {dgp.n: 200}
methods:
  bolasso: {_target_: methods.Bolasso, compat: "${params.compat}"}
  bsolar-10: {_target_: methods.BootstrapSolar, compat: "${params.compat}"}
metrics: ["ranked_importance[12]", correct_ordering]
labels: {ranked_importance: Selection frequency, index: Rank}
tables:
  - {metrics: [ranked_importance], rows: [index], columns: [method]}
figures:
  - {kind: curve, metrics: [ranked_importance], x_label: Rank}
claims:
  - text: The most frequent redundant variable is less frequent in bsolar-10 than in bolasso
    metric: ranked_importance[6]
    this: {method: bsolar-10}
    is: below
    than: {method: bolasso}
