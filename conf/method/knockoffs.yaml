_target_: methods.Knockoffs
