# The data are not shipped. Download House2010_linear.csv and House2010_log.csv from
# https://github.com/isaac2math/solarpy/tree/bee4483a0e6b72e70c8d3f997fe3c43d3cc2f933/application
# and add: params.linear=House2010_linear.csv params.log=House2010_log.csv
defaults: [/paper/solar_real_data, _self_]
title: Variable selection for Sydney house prices
paper: {exhibit: solar/table4}
params: {linear: null, log: null}
dgp:
  _target_: dgps.WholeDataset
  data: {_target_: dgps.read_dataset, file: null, response: Price, drop: [const]}
grid:
  data:
    sydney_linear: {dgp.data.file: "${params.linear}"}
    sydney_log: {dgp.data.file: "${params.log}", dgp.data.response: logPrice}
