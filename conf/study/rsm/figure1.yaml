defaults: [/paper/rsm]
title: How often a true variable outranks a spurious one in a model that omits others
paper: {exhibit: rsm/figure1, replicates: 500}
notes:
  - RSM on the one subspace of each example orders its variables by their squared t statistics.
  - The paper gives no n for Example 2; it is 200 here, the middle value of Example 1.
  - The values of a and β4 are chosen to span the theoretical thresholds.
reps: 500
dgp:
  _target_: dgps.Simulation
  n: 200
  design: {_target_: dgps.Covariance}
  coef: [1, 1, 0, "${params.beta4}"]
methods:
  t statistic: {_target_: methods.RSM, fit_intercept: false}
params: {a: 0.7, b: 0.5, beta4: 1}
grid:
  - example:
      Example 1:
        dgp.design.matrix:
          - [1, "${params.a}", 0.8, "${params.a}"]
          - ["${params.a}", 1, 0.8, "${params.a}"]
          - [0.8, 0.8, 1, 0.8]
          - ["${params.a}", "${params.a}", 0.8, 1]
        methods.t statistic.subspaces: [[1, 2]]
        metrics: ["outranks[X2,X3]"]
    dgp.n: [100, 200, 500]
    params.a: [0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95]
  - example:
      Example 2:
        dgp.design.matrix:
          - [1, "${params.b}", 0, 0]
          - ["${params.b}", 1, "${params.b}", 0]
          - [0, "${params.b}", 1, "${params.b}"]
          - [0, 0, "${params.b}", 1]
        methods.t statistic.subspaces: [[0, 1, 2]]
        metrics: ["outranks[X1,X3]"]
    params.b: [0.3, 0.4, 0.5]
    params.beta4: [-5, -4, -3, -2.5, -2, -1.5, -1, -0.5, 0, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5]
labels:
  beta4: β4
  outranks[X2,X3]: Share with X2 ahead of X3
  outranks[X1,X3]: Share with X1 ahead of X3
tables:
  - {name: example1, caption: Share with X2 ahead of X3, where: {example: Example 1}, rows: [a], columns: [n]}
  - {name: example2, caption: Share with X1 ahead of X3, where: {example: Example 2}, rows: [beta4], columns: [b]}
figures:
  - name: a
    caption: Example 1. In the limit the ordering is correct for a above 0.7.
    kind: curve
    where: {example: Example 1}
    x: a
    series: [n]
    marks: [{x: 0.7, label: threshold}]
  - name: b
    caption: Example 2. In the limit the ordering is correct between the dotted lines, (2b² - 1) / b and 1 / b.
    kind: curve
    where: {example: Example 2}
    x: beta4
    series: [b]
    marks:
      - {x: [-2.7333, 3.3333], where: {b: 0.3}}
      - {x: [-1.7, 2.5], where: {b: 0.4}}
      - {x: [-1, 2], where: {b: 0.5}}
claims:
  - text: In Example 1 the ordering is mostly wrong for a below 0.7
    this: {a: [0.5, 0.55, 0.6, 0.65]}
    is: below
    than: 0.5
  - text: In Example 1 the ordering is mostly right for a above 0.7
    this: {a: [0.75, 0.8, 0.85, 0.9, 0.95]}
    is: above
    than: 0.5
  - text: In Example 2 the ordering is mostly right between the thresholds of every b
    this: {beta4: [-0.5, 0, 1, 1.5]}
    is: above
    than: 0.5
  - text: In Example 2 a large omitted coefficient makes the ordering mostly wrong
    this: {beta4: [-5, -4, 4, 5]}
    is: below
    than: 0.5
  - text: In Example 2 a higher correlation makes the right ordering rarer
    where: {beta4: [-2, 2.5]}
    this: {b: 0.5}
    is: below
    than: {b: 0.3}
