defaults:
  - /paper/soil_linear
  - /dgp: soil_dense
title: "Example 4: eight equally important variables"
paper: {exhibit: soil/figure4}
claims:
  - text: With little noise SOIL gives every variable more than 0.9
    metric: importance
    this: {method: [SOIL-ARM, SOIL-BIC-p], sigma: 0.1}
    is: above
    than: 0.9
  - text: LMG gives every variable about an eighth, as it does when none matters
    metric: importance
    this: {method: LMG}
    is: similar
    than: 0.125
    margin: 0.25
