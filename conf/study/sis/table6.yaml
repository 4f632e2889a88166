defaults: [/paper/sis_genes]
title: Classification errors and model sizes on the leukemia and prostate data
paper:
  exhibit: sis/table6
  causes:
    - where: {method: NSC, metric: train_error}
      cause: the printed training error of NSC is its cross-validated error
grid:
  data:
    leukemia: {dgp.data: leukemia}
    prostate_singh: {dgp.data: prostate_singh}
