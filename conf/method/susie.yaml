_target_: methods.SuSiE
