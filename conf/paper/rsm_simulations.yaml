# @package _global_
# Section 4.3, with model M1. The paper counts columns from 1, and these indices from 0.
defaults:
  - /paper/rsm
  - /dgp: ar
  - /method@methods.RSM: rsm
  - _self_
notes:
  - Each replicate has 100 training, 100 validation and 100 test rows.
  - >-
    No model has an intercept: the paper's equations have none, and it mentions one only for
    real data.
  - The nested models start at one variable, as in Section 4.1.
dgp: {n_val: 100, design: {rho: 0}}
methods:
  RSM: {n_subspaces: 1000, subspace_size: 50, min_size: 1, fit_intercept: false}
