_target_: methods.Oracle
