_target_: methods.Screen
score: distance
