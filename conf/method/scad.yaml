_target_: methods.Penalized
penalty: scad
tune: cv
