_target_: methods.MARS
