# @package _global_
paper:
  citation: >-
    Xu, Fisher and Hong, Solar: fast and accurate variable selection in high dimensional and large
    scale data
  replicates: 200
reps: 200
params:
  compat: true  # follow the authors' software; sweep it to see what that is worth
labels: {size: Variables selected, tp: Informative selected, fp: Redundant selected}
