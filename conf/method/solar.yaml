_target_: methods.Solar
