defaults: [/paper/rsm_models]
title: Positive selection and false discovery rates with 100 predictors
paper: {exhibit: rsm/table1}
tables:
  - {metrics: [psr, fdr], panels: [rho], rows: [method, metric], columns: [model]}
figures:
  - {kind: bars, metrics: [psr, fdr], x: model, panels: [metric, rho], share_y: true}
claims:
  - text: RSM has a lower FDR than the lasso and the univariate method
    metric: fdr
    this: {method: RSM}
    is: below
    than: {method: [Lasso, Univariate]}
