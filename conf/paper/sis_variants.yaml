# @package _global_
# The eight screening methods of every table, as version 0.8-6 of the R package runs them.
defaults: [/paper/sis]
params: {penalty: scad, tune: bic, n_screen: null, quantile: 1.0, compat: true}
methods:
  Van-SIS: &shared
    _target_: methods.SIS
    family: ${params.family}
    penalty: ${params.penalty}
    tune: ${params.tune}
    n_screen: ${params.n_screen}
    compat: ${params.compat}
  Van-ISIS: &iterated {<<: *shared, _target_: methods.ISIS}
  Var1-ISIS: {<<: *iterated, variant: aggressive}
  Var2-ISIS: {<<: *iterated, variant: conservative}
  Perm-ISIS: &permuted {<<: *iterated, permute: true, quantile: "${params.quantile}"}
  Perm-g-ISIS: {<<: *permuted, greedy: 1}
  # With a threshold the package's two split variants differ only in d. The paper gives n / log n
  # to the first variant alone, so these have their family's d, as the second does.
  Perm-var-ISIS: {<<: *permuted, variant: conservative}
  Perm-var-g-ISIS: {<<: *permuted, variant: conservative, greedy: 1}
