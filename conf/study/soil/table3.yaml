defaults: [/paper/soil_measures]
title: Importances on the Berkeley Guidance Study
paper: {exhibit: soil/table3}
notes:
  - The paper prints one run. Here only the seeds of ARM's splits and of the forest vary.
  - The forest tries all six variables at each split. The paper does not say so, but with the default of two HT9 gets half its printed values.
reps: 50
dgp: {_target_: dgps.WholeDataset}
params: {forest_scale: null, max_features: 6}
grid:
  data: {bgs_boys: {dgp.data: bgs_boys}}
tables:
  - {rows: [method], columns: [index], digits: 2}
figures:
  - {kind: bars, panels: [method]}
claims:
  - text: Every measure puts HT9 first
    metric: importance
    this: {index: HT9}
    is: above
    than: {index: [WT2, HT2, WT9, LG9, ST18]}
