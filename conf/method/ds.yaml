_target_: methods.MirrorSplit
n_splits: 1
