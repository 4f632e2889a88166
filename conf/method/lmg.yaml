_target_: methods.LMG
