_target_: methods.MirrorSplit
