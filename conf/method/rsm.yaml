_target_: methods.RSM
