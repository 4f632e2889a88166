_target_: methods.MultiSplit
