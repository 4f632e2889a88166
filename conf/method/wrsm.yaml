_target_: methods.RSM
weighted: true
