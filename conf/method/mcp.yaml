_target_: methods.Penalized
penalty: mcp
tune: cv
