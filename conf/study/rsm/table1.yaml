defaults: [/paper/rsm_models]
title: Positive selection and false discovery rates with 100 predictors
paper:
  exhibit: rsm/table1
  corrections:
    - where: {model: M4, method: Univariate, metric: psr}
      correction: >-
        M4's noise has a standard deviation of 1.5, where the text states a variance of 1.5, which
        params.m4_sigma=1.2247 runs
tables:
  - caption: >-
      Positive selection and false discovery rates, with the standard deviation ${params.m4_sigma} for
      M4's noise where the paper's text has a variance of 1.5, by method and model
    metrics: [psr, fdr]
    panels: [rho]
    rows: [method, metric]
    columns: [model]
figures:
  - {kind: bars, metrics: [psr, fdr], x: model, panels: [metric, rho], share_y: true}
claims:
  - text: RSM has a lower FDR than the lasso and the univariate method
    metric: fdr
    this: {method: RSM}
    is: below
    than: {method: [Lasso, Univariate]}
