_target_: methods.Univariate
