defaults: [/paper/soil_guided]
title: Cross-examination on the Bardet data
paper: {exhibit: soil/figure9}
notes:
  - ARM and the forest are random, so their top variables can differ from the paper's; dgp.seed varies them.
  - The forests try √p variables at each split, as in soil/table5.
dgp: {data: bardet}
params: {max_features: sqrt}
methods: {LMG: null}
grid:
  home:
    SOIL-ARM: {dgp.size: 4, dgp.base: "${methods.SOIL-ARM}"}
    SOIL-BIC-p: {dgp.size: 4, dgp.base: "${methods.SOIL-BIC-p}"}
    RFI1: {dgp.size: 10, dgp.base: "${params.forest}", params.forest.measure: permutation}
    RFI2: {dgp.size: 10, dgp.base: "${params.forest}", params.forest.measure: impurity}
# Without LMG, the forests keep the colours that they have in the other figures.
style: {palette: ["#0072B2", "#D55E00", "#E69F00", "#CC79A7", "#56B4E9"]}
claims:
  - text: In its home games SOIL gives every true gene more than 0.4
    this: {home: [SOIL-ARM, SOIL-BIC-p], method: [SOIL-ARM, SOIL-BIC-p], metric: true_importance}
    is: above
    than: 0.4
  - text: In its home games SOIL puts no noise gene above a true one
    where: {home: [SOIL-ARM, SOIL-BIC-p], method: [SOIL-ARM, SOIL-BIC-p]}
    this: {metric: max_other_importance}
    is: not_above
    than: {metric: true_importance}
  - text: In SOIL's home games the forest gives a noise gene more than SOIL does
    where: {home: [SOIL-ARM, SOIL-BIC-p], metric: max_other_importance}
    this: {method: [RFI1, RFI2]}
    is: above
    than: {method: [SOIL-ARM, SOIL-BIC-p]}
  - text: In the forest's home games SOIL gives no noise gene as much as 0.25
    this: {home: [RFI1, RFI2], method: [SOIL-ARM, SOIL-BIC-p], metric: max_other_importance}
    is: below
    than: 0.25
