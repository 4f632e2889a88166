# @package _global_
# The five measures of Section 5, scaled as in its figures. RFI1 and RFI2 share one forest.
defaults: [/paper/soil, _self_]
params: {forest_scale: max, max_features: null, n_trees: 500}
methods:
  LMG: {_target_: methods.LMG, normalize: sum}
  RFI1: &forest
    _target_: methods.ForestImportance
    family: ${params.family}
    max_features: ${params.max_features}
    n_trees: ${params.n_trees}
    _read_: {measure: permutation, normalize: "${params.forest_scale}"}
  RFI2:
    <<: *forest
    _read_: {measure: impurity, normalize: "${params.forest_scale}"}
metrics: [importance]
presets:
  quick: {params.n_trees: 25}
