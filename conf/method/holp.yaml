_target_: methods.Screen
score: holp
