defaults:
  - /paper/sis_simulations
  - /dgp: sis_logistic
title: Logistic regression, Case 2
paper: {exhibit: sis/table3}
notes:
  - Screening and tuning follow version 0.8-6 of the R package (compat), with BIC.
  - The SCAD row is a path run until the classes are all but separated, so its errors depend on where a solver stops.
params: {family: binomial, penalty: scad}
methods:
  SCAD: {_target_: methods.Penalized, family: binomial, penalty: scad, tune: bic, compat: "${params.compat}"}
grid:
  model: {logistic: {}}
