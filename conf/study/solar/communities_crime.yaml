# Table 4's comparison, on data that anyone can get. The paper does not use them.
defaults: [/paper/solar_real_data, _self_]
title: Variable selection for violent crime in communities
paper: {citation: ""}  # so its claims count as ours
dgp: {_target_: dgps.WholeDataset, data: communities_crime}
