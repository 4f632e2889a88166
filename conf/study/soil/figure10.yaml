defaults: [/paper/soil_guided]
title: Cross-examination on the lung cancer data
paper: {exhibit: soil/figure10}
notes:
  - ARM and the forest are random, so their top variables can differ from the paper's; dgp.seed varies them.
  - In the forest's home games the probabilities are the out-of-bag votes of a forest on its top five genes.
dgp: {data: lung_boston}
params: {family: binomial}
methods: {LMG: null}
grid:
  home:
    SOIL-ARM: {dgp.size: 2, dgp.base: "${methods.SOIL-ARM}"}
    SOIL-BIC-p: {dgp.size: 2, dgp.base: "${methods.SOIL-BIC-p}"}
    RFI1: {dgp.size: 5, dgp.base: "${params.forest}", params.forest.measure: permutation, dgp.model: {_target_: methods.ForestImportance, family: binomial}}
    RFI2: {dgp.size: 5, dgp.base: "${params.forest}", params.forest.measure: impurity, dgp.model: {_target_: methods.ForestImportance, family: binomial}}
presets:
  quick: {reps: 3}
# Without LMG, the forests keep the colours that they have in the other figures.
style: {palette: ["#0072B2", "#D55E00", "#E69F00", "#CC79A7", "#56B4E9"]}
claims:
  - text: In its home games SOIL puts both true genes above every noise gene
    where: {home: [SOIL-ARM, SOIL-BIC-p], method: [SOIL-ARM, SOIL-BIC-p]}
    this: {metric: true_importance}
    is: above
    than: {metric: max_other_importance}
  - text: In its home games the forest puts no true gene above the top noise gene
    where: {home: [RFI1, RFI2], method: [RFI1, RFI2]}
    this: {metric: true_importance}
    is: not_above
    than: {metric: max_other_importance}
  - text: In the forest's home games SOIL gives no true gene as much as 0.5
    this: {home: [RFI1, RFI2], method: [SOIL-ARM, SOIL-BIC-p], metric: true_importance}
    is: below
    than: 0.5
