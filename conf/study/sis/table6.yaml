defaults: [/paper/sis_genes]
title: Classification errors and model sizes on the leukemia and prostate data
paper: {exhibit: sis/table6}
grid:
  data:
    leukemia: {dgp.data: leukemia}
    prostate_singh: {dgp.data: prostate_singh}
