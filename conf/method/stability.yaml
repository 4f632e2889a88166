_target_: methods.StabilitySelection
