_target_: methods.SOIL
