# @package _global_
paper:
  citation: >-
    Saldana and Feng (2018), SIS: an R package for sure independence screening in
    ultrahigh-dimensional statistical models, Journal of Statistical Software 83(2)
  replicates: 100
reps: 100
statistics: [median]
