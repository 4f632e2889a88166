defaults: [/paper/rsm_models]
title: Positive selection and false discovery rates with 100 predictors
paper:
  exhibit: rsm/table1
  causes:
    - where: {setting: M4 rho=0, metric: psr}
      cause: >-
        the paper states a noise variance of 1.5; a standard deviation of 1.5 gives 0.97 for RSM
        and 0.92 for the univariate method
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
