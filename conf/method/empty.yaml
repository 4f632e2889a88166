_target_: methods.EmptyModel
