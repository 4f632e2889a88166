"""RSM against one summary(lm()) for each subspace in R."""

import numpy as np
from timing import r_seconds, report, seconds

from dgps import AR, Simulation
from methods import RSM

sample = Simulation(100, AR(1000, 0.5), {0: 1, 4: 1, 9: 1}).draw(np.random.default_rng(0))
ours = seconds(lambda: RSM(1000, 50, random_state=0).fit(sample.X, sample.y), repeats=21)
loop = "for (b in 1:1000) summary(lm(y ~ X[, sample(1000, 50)]))"
report("RSM, 1000 subspaces of 50", "R's lm loop", ours, r_seconds(loop, X=sample.X, y=sample.y))
