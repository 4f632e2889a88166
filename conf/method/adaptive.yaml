_target_: methods.AdaptiveLasso
