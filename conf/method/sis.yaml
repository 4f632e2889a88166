_target_: methods.SIS
