# As R's randomForest: a third of the columns at each split. R splits nodes of more than five
# drawn rows; scikit-learn counts distinct rows, of which six draws hold about four.
_target_: sklearn.ensemble.RandomForestRegressor
n_estimators: 500
max_features: 0.3333333333333334
min_samples_split: 4
