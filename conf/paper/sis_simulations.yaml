# @package _global_
# What Tables 2 to 5 share.
defaults: [/paper/sis_variants]
metrics: [l1_error, squared_l2_error, tp, fp, runtime]
tables:
  - {rows: [method], columns: [metric], spread: robust_sd}
figures:
  - {metrics: [tp, fp]}
