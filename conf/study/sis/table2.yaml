defaults:
  - /paper/sis_simulations
  - /dgp: sis_linear
title: Linear regression, Case 1
paper: {exhibit: sis/table2}
notes:
  - Screening and tuning follow version 0.8-6 of the R package (compat), with BIC.
params: {family: gaussian, penalty: scad}
methods:
  SCAD: {_target_: methods.Penalized, family: gaussian, penalty: scad, tune: bic, compat: "${params.compat}"}
grid:
  model: {linear: {}}
