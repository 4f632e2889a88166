defaults: [/paper/rsm_real_data]
title: Prediction errors and model sizes on seven benchmark data sets
paper:
  exhibit: rsm/table2
  causes:
    - where: {method: Lasso, setting: [communities_crime, prostate_stamey]}
      cause: >-
        a lasso that is fitted with an intercept, but tuned and tested without it, gives the printed
        values (errors 0.084 and 0.84, sizes 26 and 4.8); the other responses are centred
    - where: {method: RF, metric: leaves, setting: [communities_crime, parkinsons, wine_red]}
      cause: >-
        the response has many ties; ours leaves a node of equal responses whole, and randomForest
        4.6-6 of 2012, which splits some by rounding, comes within 1% of the printed number
notes:
  - >-
    The paper states no protocol. Here each of 200 replicates splits the rows into thirds for
    training, validation and testing, and the forest grows on the first two: its printed leaf
    counts imply that many rows.
  - >-
    The response is standardised except for crime and prostate, as the sizes of the printed errors
    imply. RSM has its defaults, and the forest 500 trees.
  - >-
    For forest fires it is log(1 + area), as the source of the data advises. The paper does not say
    so, but its standard errors imply it.
  - The paper says "similarly" and "on par"; the claims' margin of 10% is ours.
dgp: {n: 0.3333333333333333, n_val: 0.3333333333333333}
methods: {Univariate: null}
params:
  standardised: [{_target_: dgps.StandardizeResponse}]
grid:
  data:
    communities_crime: {dgp.data: communities_crime}
    prostate_stamey: {dgp.data: prostate_stamey}
    concrete: {dgp.data: concrete, dgp.steps: "${params.standardised}"}
    forest_fires:
      dgp.data: forest_fires
      dgp.steps: [{_target_: dgps.LogResponse}, {_target_: dgps.StandardizeResponse}]
    boston_housing: {dgp.data: boston_housing, dgp.steps: "${params.standardised}"}
    parkinsons: {dgp.data: parkinsons, dgp.steps: "${params.standardised}"}
    wine_red: {dgp.data: wine_red, dgp.steps: "${params.standardised}"}
tables:
  - {metrics: [prediction_error, size, leaves], rows: [data, method]}
figures:
  - {metrics: [prediction_error], panels: [data]}
# Each method keeps the colour that it has in the other figures.
style: {palette: ["#0072B2", "#009E73", "#E69F00"]}
claims:
  - text: RSM predicts better than the lasso on crime and prostate
    metric: prediction_error
    where: {data: [communities_crime, prostate_stamey]}
    this: {method: RSM}
    is: below
    than: {method: Lasso}
  - text: The lasso predicts better than RSM on forest fires and Parkinsons
    metric: prediction_error
    where: {data: [forest_fires, parkinsons]}
    this: {method: Lasso}
    is: below
    than: {method: RSM}
  - text: The two are within 10% of each other on concrete, housing and wine
    metric: prediction_error
    where: {data: [concrete, boston_housing, wine_red]}
    this: {method: RSM}
    is: similar
    than: {method: Lasso}
    margin: 0.1
  - text: Except on forest fires, the forest is better than both or within 10% of them
    metric: prediction_error
    where: {data: [communities_crime, prostate_stamey, concrete, boston_housing, parkinsons, wine_red]}
    this: {method: RF}
    is: not_above
    than: {method: [RSM, Lasso]}
    margin: 0.1
