_target_: methods.ForestImportance
