defaults: [/paper/soil_measures]
title: The top five genes of the lung cancer data
paper: {exhibit: soil/table6}
notes:
  - The paper prints one run. Here only the seeds of ARM's splits and of the forest vary.
  - BIC charges s log n for s variables, which gives the printed values; Section 4.1 prints 2 s log n.
  - As in the R package, logistic ARM gives the empty model no weight; compat=false weighs it.
  - >-
    The SCAD and MCP paths end at their first model that separates the classes. The paper states no
    such rule, and it moves BIC-p's ENO2 from 0.233 or 0.234 to 0.235.
reps: 50
dgp: {_target_: dgps.WholeDataset}
params: {forest_scale: null, family: binomial}
grid:
  data: {lung_boston: {dgp.data: lung_boston}}
methods: {LMG: null}
tables:
  - {kind: ranking, top: 5, digits: 3}
figures:
  - {kind: bars, panels: [method], top: 5}
# Without LMG, the forests keep the colours that they have in the other figures.
style: {palette: ["#0072B2", "#D55E00", "#E69F00", "#CC79A7", "#56B4E9"]}
