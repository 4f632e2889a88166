_target_: methods.SOILTree
