defaults:
  - /paper/sis_simulations
  - /dgp: sis_cox
title: Cox regression, Case 4
paper:
  exhibit: sis/table5
  causes:
    - where: {method: LASSO}
      cause: >-
        this is the end of a nearly saturated path, where glmnet's default tolerance gives, on the
        same data, smaller coefficients and more columns than the converged fit
  corrections:
    - &hazard
      where: {method: Perm-g-ISIS, metric: [l1_error, squared_l2_error]}
      correction: >-
        the baseline hazard is 1, where the text prints 0.1, which dgp.response.baseline_hazard=0.1
        runs
    - {<<: *hazard, where: {method: Var2-ISIS, metric: l1_error}}
notes:
  - Screening and tuning follow version 0.8-6 of the R package (compat), with BIC.
  - The baseline hazard is 1. The paper prints 0.1, which would censor 50% of the times and not its 33.5%.
params: {family: cox, penalty: lasso}
methods:
  LASSO: {_target_: methods.Penalized, family: cox, penalty: lasso, tune: bic, compat: "${params.compat}"}
grid:
  model: {cox: {}}
