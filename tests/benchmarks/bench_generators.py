"""The CPU time of a draw for each cell of X, which stays level if draws are linear in n and p."""

import time

import numpy as np

from dgps import AR, Copula, Cox, Factors, Gaussian, Joined, Missing, Polynomials, Simulation

SHAPES = [(200, 1000), (2000, 1000), (200, 10_000)]
SLOPES, NOISE = [1, -1], Gaussian(snr=2)
GENERATORS = {
    "AR": lambda n, p: Simulation(n, AR(p, 0.5), SLOPES, NOISE),
    "formulas": lambda n, p: Simulation(
        n, AR(p, 0.5), None, NOISE, mean="X1*X2", scale="exp(X9/2)"
    ),
    "fixed design": lambda n, p: Simulation(n, AR(p, 0.5), SLOPES, fixed_design=True),
    "uniform": lambda n, p: Simulation(n, Copula(AR(p, 0.5), "uniform"), SLOPES, NOISE),
    "t": lambda n, p: Simulation(n, Copula(AR(p, 0.5), "t", {"df": 5}), SLOPES, NOISE),
    "Factors": lambda n, p: Simulation(n, Factors(AR(p // 2, 0.5), 3), SLOPES, NOISE),
    "Polynomials": lambda n, p: Simulation(n, Polynomials(AR(p // 2, 0.5), 2), SLOPES, NOISE),
    "Joined": lambda n, p: Simulation(n, Joined([AR(p // 2, 0.5)] * 2), SLOPES, NOISE),
    "censored": lambda n, p: Simulation(n, AR(p, 0.5), SLOPES, Cox(shape=2, censored=0.3)),
    "Missing": lambda n, p: Missing(Simulation(n, AR(p, 0.5), SLOPES), 0.2, "X1"),
}


def seconds(work, *arguments):
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


if __name__ == "__main__":
    print(f"Nanoseconds for each cell at {SHAPES}; seconds to build the last")
    for name, build in GENERATORS.items():
        costs = []
        for n, p in SHAPES:
            building, generator = seconds(build, n, p)
            least = min(seconds(generator.draw, np.random.default_rng(k))[0] for k in range(2))
            costs.append(f"{least / (n * p) * 1e9:6.0f}")
        print(f"{name:13}", *costs, f"{building:6.2f}")
