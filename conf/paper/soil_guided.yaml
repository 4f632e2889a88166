# @package _global_
# Section 6. In a measure's home game, its top columns on the real data are the true model.
defaults: [/paper/soil_measures, _self_]
dgp:
  _target_: dgps.GuidedSimulation
  family: ${params.family}
params:
  forest:
    _target_: methods.ForestImportance
    family: ${params.family}
    max_features: ${params.max_features}
    n_trees: ${params.n_trees}
metrics: [true_importance, max_other_importance]
labels: {home: Home game}
tables:
  - {panels: [home], rows: [method], columns: [metric], digits: 2}
figures:
  - {kind: profile, x: metric, panels: [home], share_y: true, x_label: True variables, y_label: Importance}
