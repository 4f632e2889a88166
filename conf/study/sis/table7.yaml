# The neuroblastoma data are not public as a table. With your own, a row for each patient:
#   selbench run sis/table7 params.file=neuroblastoma.csv params.response=event
defaults: [/paper/sis_genes]
title: Classification errors and model sizes on the lung and neuroblastoma data
paper: {exhibit: sis/table7}
params: {file: null, response: null}
grid:
  data:
    lung_gordon: {dgp.data: lung_gordon}
    neuroblastoma:
      dgp.data: {_target_: dgps.read_dataset, file: "${params.file}", response: "${params.response}"}
