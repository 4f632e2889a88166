_target_: methods.BestSubset
