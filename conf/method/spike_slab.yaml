_target_: methods.SpikeSlab
