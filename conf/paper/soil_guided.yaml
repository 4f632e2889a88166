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
# The largest importance of a noise variable is the one result without an index.
labels: {home: Home game, "": Max of rest}
tables:
  - {caption: Mean importances in the home game of one measure, panels: [home], rows: [method], columns: [index], digits: 2}
figures:
  - kind: profile
    caption: Mean importances of the true variables, a panel for each measure's home game
    x: index
    panels: [home]
    share_y: true
    y_label: Importance
