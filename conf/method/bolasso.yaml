_target_: methods.Bolasso
