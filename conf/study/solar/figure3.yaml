defaults: [/paper/solar_simulations, _self_]
title: Data-splitting tests after solar and after the lasso
paper: {exhibit: solar/figure3, replicates: 100}
notes:
  - >-
    The setting example1 has the test of Section 3.1: select on one half, test on the other, swap,
    and average. A variable that a round does not select has p-value 1 there.
  - >-
    The setting notebook has the authors' program, at n = 120 and p = 140. It tests the first seven
    columns and the union of both selections on both halves. That gives the paper's picture, but
    its p-values are not valid, since columns are tested on the rows that selected them. The claims
    are judged on the test that the text describes.
  - >-
    The rows marked "doubled" take twice the average, which is always a valid p-value. The setting
    without signal shows the size of the tests. A variable counts as selected when its p-value is
    at most 0.05.
  - The paper's x0 to x4 are X1 to X5.
reps: 100
params:
  solar: {_target_: methods.Solar, compat: "${params.compat}"}
  lasso: {_target_: methods.LarsLasso}
methods:
  solar: {_target_: methods.DataSplitTest, selector: "${params.solar}", _read_: {combine: mean}}
  lasso: {_target_: methods.DataSplitTest, selector: "${params.lasso}", _read_: {combine: mean}}
  solar doubled: {_target_: methods.DataSplitTest, selector: "${params.solar}", _read_: {combine: twice_mean}}
  lasso doubled: {_target_: methods.DataSplitTest, selector: "${params.lasso}", _read_: {combine: twice_mean}}
grid:
  signal:
    notebook:
      dgp: {n: 120, design: {p: 140}}
      dgp.coef: [1, 2, 3, 4, 5]
      methods.solar: {_target_: methods.inference.NotebookSplitTest, selector: "${params.solar}", combine: mean}
      methods.lasso: {_target_: methods.inference.NotebookSplitTest, selector: "${params.lasso}", combine: mean}
      methods.solar doubled: null
      methods.lasso doubled: null
    example1: {dgp.coef: [1, 2, 3, 4, 5]}
    no_signal: {dgp.coef: []}
metrics: ["p_value[X1:X5]", "selected[X1:X5]", fp]
labels:
  selected: Rejection rate
  fp: False rejections
  notebook: The authors' program
  example1: The text's test
  no_signal: The text's test without signal
tables:
  - {metrics: [selected, fp], panels: [signal], rows: [method], columns: [metric]}
figures:
  - caption: Average p-values of the informative variables, by the authors' program and by the test in their text
    metrics: [p_value]
    where: {signal: [notebook, example1], method: [solar, lasso]}
    x: index
    panels: [signal, method]
    share_y: true
    marks: [{y: 0.05, label: "0.05"}]
claims:
  - text: Solar's p-value for the weakest signal is below the lasso's
    metric: p_value[X1]
    where: {signal: example1}
    this: {method: solar}
    is: below
    than: {method: lasso}
  - text: After the lasso, more than 25% of the p-values of the weakest signal exceed 0.05
    metric: selected[X1]
    this: {signal: example1, method: lasso}
    is: below
    than: 0.75
  - text: After solar, only 5% of the p-values of the weakest signal exceed 0.05
    metric: selected[X1]
    this: {signal: example1, method: solar}
    is: not_below
    than: 0.95
  - text: After either, the four stronger signals are significant
    metric: selected
    this: {signal: example1, method: [solar, lasso], index: [X2, X3, X4, X5]}
    is: not_below
    than: 1
  - text: The tests are valid, rejecting at most 5% of the 95 or more true null hypotheses
    metric: fp
    this: {signal: [example1, no_signal], method: [solar, lasso, solar doubled, lasso doubled]}
    is: below
    than: 4.75
