defaults: [/paper/soil_measures]
title: Properties of the importance measures, decided by rule from the simulations
paper: {exhibit: soil/table2}
notes:
  - Each property is a rule, listed with the claims; "yes" means that all its comparisons hold at 5%.
  - The paper's side is from the text of its Section 5.1.
  - >-
    So that one cut-off suits all five measures, LMG is divided by its largest value, as RFI1 and RFI2
    are; in Examples 3 and 4, where no cut-off applies, it sums to 1 as in the paper. The bounds 0.5
    and 0.25 are ours; the paper judges by eye.
  - Working with p above n, and being non-parametric, are matters of definition and are left out.
methods:
  LMG: {normalize: max}
grid:
  - example:
      "2":  # with the metric that Figure 7 adds, so that the two share their forests
        dgp: soil_confuser
        metrics: [importance, true_importance, max_other_importance, correct_ordering]
      S1: {dgp: soil_sparse}
      S2: {dgp: soil_squares}
      S3: {dgp: soil_interactions}
    dgp.design.rho: [0, 0.9]
    dgp.response.sigma: [0.1, 5]
  - example:
      "3": {dgp: soil_null, methods.LMG.normalize: sum, metrics: [importance, min_importance]}
      "4": {dgp: soil_dense, methods.LMG.normalize: sum, metrics: [importance]}
    dgp.design.rho: [0, 0.9]
    dgp.response.sigma: [0.1]
  - example:
      "5": {dgp: soil_logistic, params.family: binomial}
      "6": {dgp: soil_logistic, params.family: binomial, dgp.n: 5000}
    dgp.design.rho: [0, 0.9]
metrics: [importance, true_importance, max_other_importance]
tables: [{kind: claims}]
figures:
  - {kind: bars, metrics: [max_other_importance], x: example, where: {rho: 0.9}, panels: [sigma], share_y: true,
     caption: "Largest mean importance of a noise variable, at ρ = 0.9"}
claims:

  - &inclusion
    row: Inclusion and exclusion
    text: The measure gives every true variable of Example S1 more than 0.5 (ρ = 0, σ = 0.1)
    this: {example: S1, rho: 0, sigma: 0.1, metric: true_importance}
    is: above
    than: 0.5
    column: SOIL-ARM
    where: {method: SOIL-ARM}
  - {<<: *inclusion, column: SOIL-BIC-p, where: {method: SOIL-BIC-p}}
  - {<<: *inclusion, column: LMG, where: {method: LMG}, expected: false}
  - {<<: *inclusion, column: RFI1, where: {method: RFI1}, expected: false}
  - {<<: *inclusion, column: RFI2, where: {method: RFI2}, expected: false}

  - &exclusion
    row: Inclusion and exclusion
    text: The measure gives no noise variable of Examples 2, S1, S2 and S3 as much as 0.25 (σ = 0.1)
    this: {example: ["2", S1, S2, S3], sigma: 0.1, metric: max_other_importance}
    is: below
    than: 0.25
    column: SOIL-ARM
    where: {method: SOIL-ARM}
  - {<<: *exclusion, column: SOIL-BIC-p, where: {method: SOIL-BIC-p}}
  - {<<: *exclusion, column: LMG, where: {method: LMG}, expected: false}
  - {<<: *exclusion, column: RFI1, where: {method: RFI1}, expected: false}
  - {<<: *exclusion, column: RFI2, where: {method: RFI2}, expected: false}

  - &tuning
    row: Tuning in to information
    text: The measure gives X3, X4 and X5 half as much again when n grows from 80 to 5000 (ρ = 0)
    this: {example: "6"}
    is: above
    than: {example: "5"}
    times: 1.5
    column: SOIL-ARM
    where: {rho: 0, metric: importance, index: [X3, X4, X5], method: SOIL-ARM}
  - {<<: *tuning, column: SOIL-BIC-p, where: {rho: 0, metric: importance, index: [X3, X4, X5], method: SOIL-BIC-p}}
  - {<<: *tuning, column: LMG, where: {rho: 0, metric: importance, index: [X3, X4, X5], method: LMG}, expected: false}
  - {<<: *tuning, column: RFI1, where: {rho: 0, metric: importance, index: [X3, X4, X5], method: RFI1}, expected: false}
  - {<<: *tuning, column: RFI2, where: {rho: 0, metric: importance, index: [X3, X4, X5], method: RFI2}, expected: false}

  - &correlation
    row: Robustness to correlation
    text: The measure gives every true variable of Example S1 more than 0.5 at ρ = 0.9 (σ = 0.1)
    this: {example: S1, rho: 0.9, sigma: 0.1, metric: true_importance}
    is: above
    than: 0.5
    column: SOIL-ARM
    where: {method: SOIL-ARM}
  - {<<: *correlation, column: SOIL-BIC-p, where: {method: SOIL-BIC-p}}
  - {<<: *correlation, column: LMG, where: {method: LMG}, expected: false}
  - {<<: *correlation, column: RFI1, where: {method: RFI1}, expected: false}
  - {<<: *correlation, column: RFI2, where: {method: RFI2}, expected: false}

  - &confuser
    row: Robustness to confusers
    text: The measure puts the confuser of Example 2 below every true variable (σ = 0.1)
    this: {metric: "importance[X15]"}
    is: below
    than: {metric: true_importance}
    column: SOIL-ARM
    where: {example: "2", sigma: 0.1, method: SOIL-ARM}
  - {<<: *confuser, column: SOIL-BIC-p, where: {example: "2", sigma: 0.1, method: SOIL-BIC-p}}
  - {<<: *confuser, column: LMG, where: {example: "2", sigma: 0.1, method: LMG}, expected: false}
  - {<<: *confuser, column: RFI1, where: {example: "2", sigma: 0.1, method: RFI1}, expected: false}
  - {<<: *confuser, column: RFI2, where: {example: "2", sigma: 0.1, method: RFI2}, expected: false}

  - &terms
    row: Higher-order terms
    text: The measure gives every true term of Examples S2 and S3 more than 0.5 (σ = 0.1)
    this: {example: [S2, S3], sigma: 0.1, metric: true_importance}
    is: above
    than: 0.5
    column: SOIL-ARM
    where: {method: SOIL-ARM}
  - {<<: *terms, column: SOIL-BIC-p, where: {method: SOIL-BIC-p}}
  - {<<: *terms, column: LMG, where: {method: LMG}, expected: false}
  - {<<: *terms, column: RFI1, where: {method: RFI1}, expected: false}
  - {<<: *terms, column: RFI2, where: {method: RFI2}, expected: false}

  - &relativity
    row: Pure relativity
    text: The measure gives a variable at least half as much when none matters as when all do (Examples 3 and 4, σ = 0.1)
    this: {example: "3"}
    is: not_below
    than: {example: "4"}
    times: 0.5
    column: SOIL-ARM
    where: {sigma: 0.1, metric: importance, method: SOIL-ARM}
    expected: false
  - {<<: *relativity, column: SOIL-BIC-p, where: {sigma: 0.1, metric: importance, method: SOIL-BIC-p}, expected: false}
  - {<<: *relativity, column: LMG, where: {sigma: 0.1, metric: importance, method: LMG}, expected: true}
  - {<<: *relativity, column: RFI1, where: {sigma: 0.1, metric: importance, method: RFI1}, expected: true}
  - {<<: *relativity, column: RFI2, where: {sigma: 0.1, metric: importance, method: RFI2}, expected: true}

  - &order
    row: Order preserving
    text: The measure puts no noise variable above a true one in any panel of Examples 2, 5, 6, S1, S2 and S3
    this: {metric: max_other_importance}
    is: not_above
    than: {metric: true_importance}
    column: SOIL-ARM
    where: {example: ["2", "5", "6", S1, S2, S3], method: SOIL-ARM}
  - {<<: *order, column: SOIL-BIC-p, where: {example: ["2", "5", "6", S1, S2, S3], method: SOIL-BIC-p}}
  - {<<: *order, column: LMG, where: {example: ["2", "5", "6", S1, S2, S3], method: LMG}, expected: false}
  - {<<: *order, column: RFI1, where: {example: ["2", "5", "6", S1, S2, S3], method: RFI1}, expected: false}
  - {<<: *order, column: RFI2, where: {example: ["2", "5", "6", S1, S2, S3], method: RFI2}, expected: false}

  - &sign
    row: Non-negativity
    text: The measure is not negative, even for the least important variable of Example 3
    this: {example: "3", metric: min_importance}
    is: not_below
    than: 0
    column: SOIL-ARM
    where: {method: SOIL-ARM}
  - {<<: *sign, column: SOIL-BIC-p, where: {method: SOIL-BIC-p}}
  - {<<: *sign, column: LMG, where: {method: LMG}}
  - {<<: *sign, column: RFI1, where: {method: RFI1}, expected: false}
  - {<<: *sign, column: RFI2, where: {method: RFI2}}
