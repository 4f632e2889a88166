_target_: methods.ISIS
