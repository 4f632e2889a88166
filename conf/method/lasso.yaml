_target_: methods.Penalized
tune: cv
