"""ISIS's time and memory as p grows tenfold, and exact LMG against a forest."""

import tracemalloc
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import dgps
from bench.races.race import timed
from methods import ISIS, LMG, ForestImportance

SLOPES = [-1.514, 1.2799, -1.5307, 1.5164, -1.3019, 1.5833]


def draw(n, design, response):
    sample = dgps.Simulation(n, design, SLOPES, response).draw(np.random.default_rng(0))
    return sample.X, sample.y


threadpool_limits(1)
for family, response in {"gaussian": dgps.Gaussian(), "binomial": dgps.Binomial()}.items():
    for p in (50_000, 500_000):
        X, y = draw(400, dgps.SharedFactor(p, 0.5), response)
        tracemalloc.start()
        ISIS(family).fit(X, y)
        peak = 1 + tracemalloc.get_traced_memory()[1] / X.nbytes
        tracemalloc.stop()
        seconds, fit = timed(partial(ISIS(family).fit, X, y))
        rounds = len(fit.selected_)
        print(f"ISIS, {family}, p {p}: {seconds:.2f} s, {rounds} rounds, {peak:.2f} x X with X")

X, y = draw(150, dgps.Independent(20), dgps.Gaussian())
lmg, forest = (timed(partial(method.fit, X, y)).seconds for method in (LMG(), ForestImportance()))
print(f"Exact LMG at p 20 is {forest / lmg:.0f} times as fast as a forest of 500 trees")
