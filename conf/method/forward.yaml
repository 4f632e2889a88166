_target_: methods.ForwardSelection
