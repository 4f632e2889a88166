_target_: methods.RelaxedLasso
