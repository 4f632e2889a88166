defaults: [/paper/soil_measures]
title: The top ten genes of the Bardet data
paper:
  exhibit: soil/table5
  causes:
    - where: {method: SOIL-BIC-p}
      cause: >-
        The candidates depend on the path solver's tolerance. At 1e-4 in place of 1e-6, one more
        model gets a weight of 0.02, and the values come within 0.004 of the printed ones.
notes:
  - The paper prints one run. Here only the seeds of ARM's splits and of the forest vary.
  - The forest tries √p variables at each split. The paper does not say so; it is inferred from the size of the printed values.
reps: 50
dgp: {_target_: dgps.WholeDataset}
params: {forest_scale: null, max_features: sqrt}
grid:
  data: {bardet: {dgp.data: bardet}}
methods: {LMG: null}
tables:
  - {kind: ranking, top: 10, digits: 3}
figures:
  - {kind: bars, panels: [method], top: 10}
# Without LMG, the forests keep the colours that they have in the other figures.
style: {palette: ["#0072B2", "#D55E00", "#E69F00", "#CC79A7", "#56B4E9"]}
