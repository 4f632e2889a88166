# Not in the paper: what each departure of ISIS's defaults from the R package's is worth.
defaults:
  - /dgp@params.linear: sis_linear
  - /dgp@params.logistic: sis_logistic
  - /dgp@params.poisson: sis_poisson
  - /dgp@params.cox: sis_cox
  - _self_
title: Defaults for ISIS in the four cases of Saldana and Feng (2018)
notes:
  - >-
    Paper is the tables' Van-ISIS. BIC and EBIC judge the penalised fits by their likelihood, and
    EBIC counts all columns. EBIC-refit judges unpenalised fits. Default adds a stepwise search,
    and looks ahead.
reps: 100
statistics: [median, mean]
dgp: ${params.linear}
params: {family: gaussian, penalty: scad}
methods:
  Default: &default {_target_: methods.ISIS, family: "${params.family}"}
  EBIC-refit: {<<: *default, stepwise: false, look_ahead: false}
  EBIC: {<<: *default, refit: false, look_ahead: false}
  BIC: {<<: *default, refit: false, tune: bic}
  Paper: {<<: *default, penalty: "${params.penalty}", compat: true}
grid:
  model:
    linear: {}
    logistic: {dgp: "${params.logistic}", params.family: binomial}
    poisson: {dgp: "${params.poisson}", params.family: poisson, params.penalty: lasso}
    cox: {dgp: "${params.cox}", params.family: cox, params.penalty: lasso}
metrics: [tp, fp, correct_selection, l1_error, runtime]
labels: {model: Model}
tables:
  - {name: medians, metrics: [tp, fp, l1_error, runtime], rows: [model, method], columns: [metric]}
  - {name: exact, metrics: [correct_selection], statistic: mean, rows: [method], columns: [model]}
figures:
  - {metrics: [tp, fp], panels: [metric, model]}
presets:
  quick: {reps: 3}
claims:
  - text: The default selects exactly the true columns in most replicates of every case
    metric: correct_selection
    this: {method: Default}
    is: above
    than: 0.5
  - text: With correlated columns, it selects fewer false ones than the paper's default
    metric: fp
    where: {model: [logistic, poisson, cox]}
    this: {method: Default}
    is: below
    than: {method: Paper}
  - text: The textbook BIC selects more false columns in every case
    metric: fp
    this: {method: BIC}
    is: above
    than: {method: Default}
  - text: Without the stepwise search, EBIC loses true columns in the Poisson case
    metric: tp
    where: {model: poisson}
    this: {method: [EBIC, EBIC-refit]}
    is: below
    than: {method: Default}
