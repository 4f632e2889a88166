_target_: methods.BootstrapSolar
