_target_: methods.Penalized
penalty: enet
tune: cv
