# @package _global_
paper:
  citation: >-
    Mielniczuk and Teisseyre (2014), Using random subspace method for prediction and variable
    importance assessment in linear regression, Computational Statistics and Data Analysis 71
  replicates: 200
reps: 200
labels: {rho: ρ, model: Model}
