"""The gate's false alarms and power, by simulation. docs/measurements.md has its table."""

import sys

import numpy as np

from bench.gate import statistics
from bench.gate.judging import FAILING, GateFinding, judge

ALPHA, SETTINGS, REPLICATES = 0.01, 4, (10, 30, 100)
statistics.FLIPS = 5000  # a quarter of the gate's own, to save time


def study(rng, reps, error):
    """Old and new values of three metrics in each setting. Half of the variance is the data's."""
    data = rng.standard_normal((SETTINGS, 3, 1, reps))
    z = (data + rng.standard_normal((SETTINGS, 3, 2, reps))) / np.sqrt(2)
    z[:, 0] = error(z[:, 0], rng)
    z[:, 1] = np.maximum(0, z[:, 1].round())  # a count of false selections
    z[:, 2] = z[:, 2] > 1.3  # a rare miss
    return z.reshape(-1, 2, reps)


def usual(z, rng):
    return np.exp(z / 2)


def shift(factor):
    def change(new, rng):
        new *= factor

    return change


def blow_up(factor, share):
    def change(new, rng):
        new[rng.choice(len(new), max(1, round(share * len(new))), replace=False)] *= factor

    return change


CASES = {
    "Only the random stream; lognormal errors": (usual, None),
    "The same; errors with a very long tail (log s.d. 2)": (lambda z, _: np.exp(2 * z), None),
    "The same; Pareto errors with no variance": (lambda z, rng: 1 + rng.pareto(2, z.shape), None),
    "The same; errors 20 times as large in 3% of fits": (
        lambda z, rng: usual(z, rng) * np.where(rng.random(z.shape) < 0.03, 20, 1),
        None,
    ),
    "One error 25% larger": (usual, shift(1.25)),
    "One error 50% larger": (usual, shift(1.5)),
    "One error 100 times as large in 10% of replicates": (usual, blow_up(100, 0.1)),
    "One error 1000 times as large in one replicate": (usual, blow_up(1000, 0)),
}


def share_failing(error, change, reps, runs):
    rng, failing = np.random.default_rng([1, reps]), 0
    for _ in range(runs):
        series = study(rng, reps, error)
        if change:
            change(series[0, 1], rng)
        findings = [GateFinding("", "", "unchanged", "", "lower", old, new) for old, new in series]
        judge(findings, ALPHA)
        failing += any(finding.status in FAILING for finding in findings)
    return failing / runs


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 1000
    for name, (error, change) in CASES.items():
        shares = [
            share_failing(error, change, r, runs // 5 if change else runs) for r in REPLICATES
        ]
        print(f"| {name} | {' | '.join(f'{share:.1%}' for share in shares)} |", flush=True)
