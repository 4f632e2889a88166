"""BestSubset at its defaults against L0Learn's solver and abess: F1, relative risk and CPU time.

Needs `pip install fastsparsegams abess "numpy<2"`, since fastsparsegams 0.2 crashes under NumPy 2.
Usage: bench_best_subset.py [replicates] [seed] [family]
"""

import sys
import time
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd

import dgps
import methods
from bench.metrics.estimation import relative_risk
from bench.metrics.selection import f1

# The defaults were chosen on other shapes and seeds.
SHAPES = [(150, 600, 6), (250, 1500, 25), (400, 200, 15), (400, 1200, 8)]
SNRS = [1, 3, 6]


class Genotypes:
    """Standardised counts of 0, 1 or 2, from two haplotypes that switch in runs along the genome.

    Within each run of 20 columns, a haplotype copies its last allele with probability 0.8.
    """

    def __init__(self, p):
        self.p, self.frequencies = p, np.linspace(0.05, 0.5, -(-p // 20)).repeat(20)[:p]

    def draw(self, n, rng):
        alleles, copies = rng.random((2, self.p, 2, n))
        alleles = alleles < self.frequencies[:, None, None]
        for j in np.flatnonzero(np.arange(self.p) % 20):
            alleles[j] = np.where(copies[j] < 0.8, alleles[j - 1], alleles[j])
        mean = 2 * self.frequencies
        return (alleles.sum(axis=1).T - mean) / np.sqrt(mean * (1 - self.frequencies))

    def variance(self, weights):
        runs = np.split(weights, range(20, self.p, 20))
        return sum(dgps.AR(len(run), 0.8).variance(run) for run in runs)


DESIGNS = {
    "independent": dgps.Independent,
    "AR": lambda p: dgps.AR(p, 0.7),
    "equicorrelated": lambda p: dgps.Equicorrelated(p, 0.5),
    "blocks": lambda p: dgps.Blocks(p, 10, 0.7),
    "genotypes": Genotypes,
}


def samples(replicates, seed, family):
    """Half of the samples have equal slopes, and half falling ones with random signs."""
    cells = product(range(replicates), DESIGNS, SHAPES, SNRS)
    for k, (replicate, design, (n, p, s), snr) in enumerate(cells):
        # A logistic response has noise of variance 3.3, and says less about each slope.
        s, gaussian = s if family == "gaussian" else s // 2, family == "gaussian"
        value = 1 if gaussian else np.sqrt(3.3 * snr / s)
        falling = {"last": 0.4 * value, "random_signs": True} if (k + replicate) % 2 else {}
        slopes = dgps.Slopes(s, "random", value=value, **falling)
        response = dgps.Gaussian(snr=snr) if gaussian else dgps.Binomial()
        simulation = dgps.Simulation(n, DESIGNS[design](p), slopes, response)
        labels = {"design": design, "shape": f"n={n} p={p} s={s}", "snr": snr, "cell": k}
        yield labels, simulation.draw(np.random.default_rng([seed, k]))


def ours(X, y, family):
    return methods.BestSubset(family, random_state=0).fit(X, y).coef_


def l0learn(X, y, family):
    """L0L2 by coordinate descent, with 5 ridge terms and 5 folds: a quarter of R's default work."""
    from fastsparsegams import cvfit

    loss = "SquaredError" if family == "gaussian" else "Logistic"
    fit = cvfit(np.asfortranarray(X), y, loss, "L0L2", num_folds=5, num_gamma=5)
    ridge = np.argmin([errors.min() for errors in fit.cv_means])
    return fit.coeffs[ridge][:, fit.cv_means[ridge].argmin()].toarray().ravel()


def abess(X, y, family):
    from abess import LinearRegression, LogisticRegression

    return (LinearRegression if family == "gaussian" else LogisticRegression)().fit(X, y).coef_


def measure(method, sample, family):
    start = time.process_time()
    fit = SimpleNamespace(coef_=method(sample.X, sample.y, family))
    seconds = time.process_time() - start
    return {"f1": f1(fit, sample), "risk": relative_risk(fit, sample), "seconds": seconds}


def race(replicates="1", seed="1", family="gaussian"):
    racers = ours, l0learn, abess
    warm_up = next(samples(1, 0, family))[1]
    for method in racers:
        measure(method, warm_up, family)
    results = pd.DataFrame(
        labels | {"method": method.__name__} | measure(method, sample, family)
        for labels, sample in samples(int(replicates), int(seed), family)
        for method in racers
    )
    measures = ["f1", "risk", "seconds"]
    for by in ("design", "shape", "snr"):
        print(results.pivot_table(measures, by, "method").round(3).to_string(), end="\n\n")
    print(results.groupby("method")[measures].mean().round(3))
    paired = results.pivot_table(measures, "cell", "method").swaplevel(axis=1)
    print(
        "\nours - l0learn", (paired.ours - paired.l0learn).agg(["mean", "sem"]).round(4), sep="\n"
    )


if __name__ == "__main__":
    race(*sys.argv[1:])
