_target_: methods.BH
