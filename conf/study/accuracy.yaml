title: Every method on one small design for each response, as the accuracy gate runs it
notes:
  - The signal is weak enough that no method is perfect, so that a change shows in either direction.
  - The ensembles are smaller than their defaults, to keep the gate quick.
reps: 20
dgp:
  _target_: dgps.Simulation
  n: 80
  n_test: 100
  design: {_target_: dgps.AR, p: 100, rho: 0.5}
  coef: {0: 1.2, 4: -0.9, 9: 0.6}
methods:
  SIS: {_target_: methods.SIS, family: "${params.family}"}
  ISIS: {_target_: methods.ISIS, family: "${params.family}"}
  Perm-var-ISIS: {_target_: methods.ISIS, family: "${params.family}", variant: aggressive, permute: true}
  lasso: {_target_: methods.Penalized, family: "${params.family}", n_folds: 3}
  enet: {_target_: methods.Penalized, family: "${params.family}", penalty: enet, tune: ebic}
  SCAD: {_target_: methods.Penalized, family: "${params.family}", penalty: scad, tune: ebic}
  MCP: {_target_: methods.Penalized, family: "${params.family}", penalty: mcp, tune: ebic}
  ridge: {_target_: methods.Penalized, family: "${params.family}", penalty: ridge, n_folds: 3}
  relaxed: {_target_: methods.RelaxedLasso, family: "${params.family}", n_folds: 3, max_size: 15}
  adaptive: {_target_: methods.AdaptiveLasso, family: "${params.family}", n_folds: 3}
  oracle: {_target_: methods.Oracle, family: "${params.family}"}
  empty: {_target_: methods.EmptyModel, family: "${params.family}"}
grid:
  response:
    gaussian:
      params.family: gaussian
      methods.RSM: rsm
      methods.WRSM: {_target_: methods.RSM, weighted: true, n_subspaces: 200}
      methods.Univariate: univariate
      methods.SOIL-ARM: soil
      methods.SOIL-BIC-p: {_target_: methods.SOIL, weighting: bic}
      methods.solar: solar
      methods.bsolar: {_target_: methods.BootstrapSolar, n_resamples: 5}
      methods.bolasso: {_target_: methods.Bolasso, n_resamples: 20}
      methods.stability: {_target_: methods.StabilitySelection, n_resamples: 30}
      methods.forward: forward
      methods.subset: {_target_: methods.BestSubset, n_folds: 3}
      methods.LARS-lasso: {_target_: methods.LarsLasso}
      methods.strong-rule: {_target_: methods.ScreeningRule}
      methods.split-test: {_target_: methods.DataSplitTest}
      methods.DC-SIS: dcsis
      methods.HOLP: holp
      methods.spike-slab: spike_slab
      methods.debiased: {_target_: methods.DebiasedLasso, n_folds: 3}
      methods.multi-split: {_target_: methods.MultiSplit, n_splits: 10}
      methods.group-lasso: {_target_: methods.GroupLasso, n_folds: 3}
    few columns:
      params.family: gaussian
      dgp.design.p: 12
      methods:
        LMG: lmg
        MARS: mars
        OLS: {_target_: methods.OLS}
        SCAD-GCV: {_target_: methods.Penalized, penalty: scad, gamma: [3.0, 3.7, 6.0], tune: gcv}
        adaptive-Cp: {_target_: methods.AdaptiveLasso, initial: ols, tune: cp}
        forest: {_target_: methods.ForestImportance, n_trees: 50}
        SOIL-tree: {_target_: methods.SOILTree, n_trees: 50}
    binomial:
      params.family: binomial
      dgp.response: {_target_: dgps.Binomial}
      dgp.coef: {0: 2.0, 4: -1.5, 9: 1.0}
      methods.SOIL-BIC-p: {_target_: methods.SOIL, family: binomial, weighting: bic}
      methods.subset: {_target_: methods.BestSubset, family: binomial, n_folds: 3, max_size: 8}
      methods.NSC: {_target_: methods.ShrunkenCentroids, n_folds: 3}
      methods.IR: {_target_: methods.IndependenceRule}
      methods.debiased: {_target_: methods.DebiasedLasso, family: binomial, n_folds: 3}
      methods.group-lasso: {_target_: methods.GroupLasso, family: binomial, n_folds: 3}
    poisson:
      params.family: poisson
      dgp.response: {_target_: dgps.Poisson}
      dgp.coef: {0: 0.7, 4: -0.5, 9: 0.3}
      methods.group-lasso: {_target_: methods.GroupLasso, family: poisson, n_folds: 3}
    cox:
      params.family: cox
      dgp.response: {_target_: dgps.Cox}
metrics: [psr, fdr, correct_ordering, prediction_error]
tables:
  - {panels: [response], rows: [method]}
figures:
  - {kind: scatter, metrics: [fdr, psr], panels: [response]}
