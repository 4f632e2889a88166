defaults: [/paper/soil_stability]
title: SOIL and stability selection with independent predictors
paper: {exhibit: soil/table_s2}
grid:
  example: {example 1: {}}
claims:
  - text: Stability selection misses the weak X5
    metric: importance
    this: {method: Stability, index: X5}
    is: below
    than: 0.5
  - text: SOIL finds all five true variables
    metric: importance
    this: {method: [SOIL-ARM, SOIL-BIC-p]}
    is: above
    than: 0.9
