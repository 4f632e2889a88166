_target_: methods.DebiasedLasso
