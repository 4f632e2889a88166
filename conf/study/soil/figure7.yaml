defaults:
  - /paper/soil_linear
  - /dgp: soil_confuser
title: SOIL-tree on Example 2
paper: {exhibit: soil/figure7}
notes:
  - The paper only sketches SOIL-tree; docs/importance.md gives the definition used here.
  - Its importances are divided by the largest, as the forest's are.
methods:
  LMG: null
  SOIL-tree: {_target_: methods.SOILTree, n_trees: "${params.n_trees}", normalize: max}
metrics: [importance, correct_ordering]
# Without LMG, the forests keep the colours that they have in the other figures.
style: {palette: ["#0072B2", "#D55E00", "#E69F00", "#CC79A7", "#56B4E9"]}
claims:
  - text: With little noise SOIL sets the true variables apart more often than SOIL-tree
    where: {sigma: 0.1, metric: correct_ordering}
    this: {method: [SOIL-ARM, SOIL-BIC-p]}
    is: above
    than: {method: SOIL-tree}
  - text: With high correlation and strong noise SOIL-tree gives noise variables less than RFI1 and RFI2 do
    where: {rho: 0.9, sigma: 5, metric: importance, index: [X6, X7, X8, X9, X10, X11, X12, X13, X14]}
    this: {method: SOIL-tree}
    is: below
    than: {method: [RFI1, RFI2]}
