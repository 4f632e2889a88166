# @package _global_
# Part C of the supplement. Its Table S1 gives 3/4 as the fifth coefficient.
defaults:
  - /paper/soil
  - /dgp: soil_sparse
  - _self_
notes:
  - The paper gives no settings for stability selection; these are the defaults, with q = 4.
  - Max of rest is the largest mean importance among the other noise variables.
dgp: {n: 100, coef: [4, 4, 4, -8.48528137423857, 0.75]}
methods:
  Stability: {_target_: methods.StabilitySelection, extend: false}
metrics: ["importance[X1:X5]", max_other_importance]
tables:
  - {rows: [method], columns: [metric], digits: 3}
figures:
  - {kind: bars, x: metric, panels: [example], y_label: Importance}
