defaults:
  - /paper/soil_linear
  - /dgp: soil_null
title: "Example 3: no true variable"
paper: {exhibit: soil/figure3}
notes: [With no signal σ only scales y; the two columns of panels are therefore alike.]
metrics: [importance, min_importance]
claims:
  - text: SOIL gives every variable less than 0.25
    metric: importance
    this: {method: [SOIL-ARM, SOIL-BIC-p]}
    is: below
    than: 0.25
  - text: LMG gives every variable about an eighth
    metric: importance
    this: {method: LMG}
    is: similar
    than: 0.125
    margin: 0.25
  - text: RFI2 gives every variable more than 0.5
    metric: importance
    this: {method: RFI2}
    is: above
    than: 0.5
  - text: RFI1 is negative for some variable of an independent design
    this: {method: RFI1, rho: 0, metric: min_importance}
    is: below
    than: 0
