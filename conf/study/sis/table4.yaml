defaults:
  - /paper/sis_simulations
  - /dgp: sis_poisson
title: Poisson regression, Case 3
paper: {exhibit: sis/table4}
notes:
  - Screening and tuning follow version 0.8-6 of the R package (compat), with BIC.
params: {family: poisson, penalty: lasso}
methods:
  LASSO: {_target_: methods.Penalized, family: poisson, penalty: lasso, tune: bic, compat: "${params.compat}"}
grid:
  model: {poisson: {}}
