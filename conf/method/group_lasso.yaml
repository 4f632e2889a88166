_target_: methods.GroupLasso
