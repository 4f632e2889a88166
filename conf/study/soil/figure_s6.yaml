defaults:
  - /paper/soil
  - /dgp: soil_sparse
title: "Example S6: sensitivity to the prior ψ"
paper: {exhibit: soil/figure_s6}
notes:
  - The captions of the supplement give 3/4 for the coefficient that Table 1 gives as 4/3; this is 4/3.
  - >-
    The paths hold the true model in about a third of the samples. In the others the weight goes to a
    larger model at any small ψ, which is why X6 and X7 get some importance.
dgp: {n: 100, design: {p: 200, rho: 0.9}}
params: {psi: 0.5}
methods:
  SOIL-ARM: {psi: "${params.psi}"}
  SOIL-BIC-p: {psi: "${params.psi}"}
grid:
  params.psi: [0, 0.5, 1, 1.5, 2, 3, 3.5, 10]
metrics: ["importance[X1:X20]", true_importance, max_other_importance]
tables:
  - {metrics: [true_importance, max_other_importance], panels: [method], rows: [psi], digits: 2}
figures:
  - {kind: profile, metrics: [importance], panels: [psi], share_y: true}
claims:
  - text: With ψ of 0.5 or 1 every true variable gets more than 0.5
    this: {psi: [0.5, 1], metric: true_importance}
    is: above
    than: 0.5
  - text: With ψ of 0.5 or 1 no noise variable gets as much as 0.25
    this: {psi: [0.5, 1], metric: max_other_importance}
    is: below
    than: 0.25
  - text: With ψ = 0 noise variables get more than with ψ = 1
    where: {metric: max_other_importance}
    this: {psi: 0}
    is: above
    than: {psi: 1}
  - text: With ψ = 10 nothing is found important
    this: {psi: 10, metric: true_importance}
    is: below
    than: 0.5
