defaults: [/paper/soil_guided]
title: Cross-examination on the Berkeley Guidance Study
paper: {exhibit: soil/figure8}
notes:
  - ARM and the forest are random, so their top variables can differ from the paper's; dgp.seed varies them.
  - The forests try all six variables at each split, as in soil/table3.
dgp: {data: bgs_boys}
params: {max_features: 6}
grid:
  home:
    SOIL-ARM: {dgp.size: 2, dgp.base: "${methods.SOIL-ARM}"}
    SOIL-BIC-p: {dgp.size: 2, dgp.base: "${methods.SOIL-BIC-p}"}
    LMG: {dgp.size: 2, dgp.base: "${methods.LMG}"}
    RFI1: {dgp.size: 2, dgp.base: "${params.forest}", params.forest.measure: permutation}
    RFI2: {dgp.size: 2, dgp.base: "${params.forest}", params.forest.measure: impurity}
metrics: [importance, true_importance, max_other_importance]
tables:
  - caption: Mean importances in the home game of one measure
    metrics: [importance]
    panels: [home]
    rows: [method]
    columns: [index]
    digits: 2
figures:
  - kind: profile
    caption: Mean importances, a panel for each measure's home game
    metrics: [importance]
    panels: [home]
    share_y: true
claims:
  - text: In every home game every measure puts HT9 first
    metric: importance
    this: {index: HT9}
    is: above
    than: {index: [WT2, HT2, WT9, LG9, ST18]}
  - text: In SOIL's home games SOIL puts the true LG9 second
    metric: importance
    where: {home: [SOIL-ARM, SOIL-BIC-p], method: [SOIL-ARM, SOIL-BIC-p]}
    this: {index: LG9}
    is: above
    than: {index: [WT2, HT2, WT9, ST18]}
  - text: In SOIL's home games LMG and the forest put HT2 above the true LG9
    metric: importance
    where: {home: [SOIL-ARM, SOIL-BIC-p], method: [LMG, RFI1, RFI2]}
    this: {index: HT2}
    is: above
    than: {index: LG9}
  - text: In LMG's home game SOIL puts the true HT2 second
    metric: importance
    where: {home: LMG, method: [SOIL-ARM, SOIL-BIC-p]}
    this: {index: HT2}
    is: above
    than: {index: [WT2, WT9, LG9, ST18]}
