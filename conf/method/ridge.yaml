_target_: methods.Penalized
penalty: ridge
tune: cv
