# @package _global_
paper:
  citation: >-
    Ye, Yang and Yang (2018), Sparsity oriented importance learning for high-dimensional linear
    regression, Journal of the American Statistical Association 113
  replicates: 100
reps: 100
params: {family: gaussian}
methods:
  SOIL-ARM: {_target_: methods.SOIL, family: "${params.family}", weighting: arm, compat: true}
  SOIL-BIC-p: {_target_: methods.SOIL, family: "${params.family}", weighting: bic, compat: true}
labels:
  rho: ρ
  sigma: σ
  psi: ψ
  example: Example
  max_other_importance: Max of rest
  bgs_boys: Berkeley Guidance Study
  bardet: Bardet
  lung_boston: Lung cancer
