"""How the estimators' CPU time grows with the data, and how it compares with glmnet and the past.

Usage: python tests/benchmarks/bench_estimators.py [growth [NAME ...] | glmnet | PYTHON [WORD ...]]

PYTHON is the interpreter of another version of selbench, beside which some fits are timed:
those whose labels hold one of the words, or all.
"""

import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
from scipy.special import expit
from threadpoolctl import threadpool_limits

import dgps
import methods

SLOPES = [1, -1, 1, -1, 1]
# These need more rows than columns.
TALL = {"OLS", "BH", "LMG"}
NOT_SELECTORS = {"RFunction", "EmptyModel", "Oracle"}
# The time is proportional to these, so that fewer of them show its growth as well.
FEWER = {"n_resamples": 2, "n_trees": 20, "n_subspaces": 50, "n_splits": 2}
ORDINARY = """
    AdaptiveLasso BH BestSubset Bolasso BootstrapSolar DataSplitTest ForestImportance
    ForwardSelection ISIS IndependenceRule Knockoffs LMG LarsLasso MARS MirrorSplit OLS Penalized
    RSM RelaxedLasso SIS SOIL SOILTree ScreeningRule ShrunkenCentroids Solar StabilitySelection
    SuSiE Univariate
""".split()  # noqa: SIM905
BY_EBIC = {"Penalized", "RelaxedLasso", "AdaptiveLasso", "BestSubset"}


def draw(family, n, p, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((n, p))
    eta, censoring = X[:, :5] @ SLOPES, rng.exponential(5, n)
    times = rng.exponential(np.exp(-eta))
    return X, {
        "gaussian": eta + rng.standard_normal(n),
        "binomial": 1.0 * (rng.random(n) < expit(eta)),
        "poisson": 1.0 * rng.poisson(np.exp(eta / 2)),
        "cox": np.column_stack([np.minimum(times, censoring), times <= censoring]),
    }[family]


def seconds(work, enough=0.1):
    """The least CPU time of as many calls as fill `enough` seconds."""
    times = []
    while sum(times) < enough:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def make(name, family="gaussian", **settings):
    estimator = getattr(methods, name)(**settings)
    known = estimator.get_params()
    given = {"family": family, "random_state": 0}
    return estimator.set_params(**{key: given[key] for key in given if key in known})


def growth(names):
    from methods.core.preflight import supported_families

    print("Seconds at 200 x 500 (x 15 if it needs p < n), and the factors at 10 n and at 10 p")
    for name in names or sorted(set(methods.__all__) - NOT_SELECTORS):
        if not hasattr(getattr(methods, name), "fit"):
            continue
        n, p = 200, 15 if name in TALL else 500
        for family in sorted(supported_families(getattr(methods, name))):
            for settings in [{}, {"tune": "ebic"}] if name in BY_EBIC else [{}]:
                estimator = make(name, family, **settings)
                fewer = {key: FEWER[key] for key in FEWER.keys() & estimator.get_params().keys()}
                fit = estimator.set_params(**fewer).fit
                fit(*draw(family, n, p))
                base, rows, columns = (
                    seconds(partial(fit, *draw(family, *shape)))
                    for shape in ((n, p), (10 * n, p), (n, 10 * p))
                )
                label = " ".join([name, family, *settings.values()])
                print(f"{label:32}{base:7.3f}{rows / base:7.1f}{columns / base:7.1f}", flush=True)


GLMNET = """
    y <- if (family != "cox") y else if (is.null(given$entry)) Surv(y[, 1], y[, 2]) else
      Surv(entry, y[, 1], y[, 2])
    if (!is.null(given$strata)) y <- stratifySurv(y, strata)
    as.matrix(glmnet(X, y, family, given$sample_weight, given$offset, lambda = lambdas)$beta)
"""


def against_glmnet():
    from bench.races.race import timed_in_r

    rng, n = np.random.default_rng(1), 400
    rows = {
        "sample_weight": rng.uniform(0.5, 3, n),
        "offset": rng.normal(0, 0.5, n),
        "strata": 1.0 * rng.integers(4, size=n),
    }
    for family, p, name in [
        *((family, 5000, "sample_weight") for family in ("gaussian", "binomial", "poisson")),
        *((family, 5000, "offset") for family in ("binomial", "poisson")),
        *(("cox", 100, name) for name in ("sample_weight", "strata", "entry")),
    ]:
        X, y = draw(family, n, p)
        X = np.asfortranarray(X)
        given = {name: y[:, 0] * rng.random(n) / 2 if name == "entry" else rows[name]}
        lambdas = methods.penalized_path(X, y, family, **given).lambdas
        path = partial(methods.penalized_path, X, y, family, lambdas=lambdas, **given)
        peer = timed_in_r(
            GLMNET, ("glmnet", "survival"), X=X, y=y, family=family, lambdas=lambdas, **given
        )
        ours, coefs = seconds(path, 0.5), path().coefs
        gap = np.abs(np.ravel(peer.answer) - coefs.ravel()).max() / np.abs(coefs).max()
        print(
            f"{family}, {name}, {n} x {p}: {ours:.3f} s, {peer.seconds / ours:.1f} times as fast "
            f"as glmnet; the slopes differ by {gap:.1%} of the largest",
            flush=True,
        )


def compared_fits():
    """Labels, estimators and their samples. The time is that of the slowest sample or the mean."""
    design = dgps.SharedFactor(5000, 0.5, {3: 1})
    case = dgps.Simulation(400, design, [0.6, 0.6, 0.6, -0.9 * np.sqrt(2)], dgps.Poisson())
    samples = (case.draw(np.random.default_rng(seed)) for seed in range(10))
    vanilla = make("ISIS", "poisson", penalty="lasso", compat=True)
    yield "vanilla ISIS poisson 400 x 5000, slowest", vanilla, [(s.X, s.y) for s in samples]
    for name, family, n, p, settings in [
        ("RelaxedLasso", "cox", 150, 300, {}),
        ("ISIS", "gaussian", 800, 799, {}),
        *(("ISIS", family, 200, 2000, {}) for family in ("gaussian", "binomial", "poisson", "cox")),
        *(("Penalized", family, 200, 500, {}) for family in ("gaussian", "binomial", "cox")),
        ("Penalized", "gaussian", 300, 100, {}),
        ("Penalized", "gaussian", 200, 2000, {"tune": "ebic"}),
        ("Penalized", "poisson", 200, 500, {"penalty": "scad"}),
        *(("BestSubset", family, 200, 500, {}) for family in ("gaussian", "binomial")),
        *((name, "gaussian", 200, 500, {}) for name in ("RelaxedLasso", "AdaptiveLasso", "SOIL")),
        *((name, "gaussian", 200, 500, {}) for name in ("SIS", "Solar", "ForwardSelection")),
        *((name, "gaussian", 300, 100, {}) for name in ("ISIS", "Solar", "LarsLasso")),
        # Here the search for columns that matter only together costs most.
        *((name, "gaussian", 150, 140, {}) for name in ("Solar", "LarsLasso", "Univariate")),
        ("Penalized", "gaussian", 100, 1000, {"tune": "ebic"}),
        ("ISIS", "cox", 150, 140, {}),
        ("BestSubset", "binomial", 100, 5000, {}),
    ]:
        label = " ".join([name, family, *settings.values(), f"{n} x {p}"])
        yield label, make(name, family, **settings), [draw(family, n, p, seed) for seed in range(2)]


def ordinary_fits():
    """Every estimator with its defaults, on a sample that it can fit."""
    for name in ORDINARY:
        estimator = make(name)
        fewer = {key: FEWER[key] for key in FEWER.keys() & estimator.get_params().keys()}
        p = 15 if name in TALL else 300
        samples = [draw(estimator.family, 100, p)]
        yield f"ordinary {name} 100 x {p}", estimator.set_params(**fewer), samples


def timings(words):
    """Each comparison's label, and a function that times it."""
    for label, estimator, samples in chain(compared_fits(), ordinary_fits()):
        if words and not any(word in label for word in words):
            continue
        summary = max if label.endswith("slowest") else np.mean
        fits = [partial(estimator.fit, *sample) for sample in samples]
        yield label, lambda fits=fits, summary=summary: summary([seconds(fit) for fit in fits])


def against_version(python, words):
    """The other interpreter runs this file, and times a fit whenever it is told to."""
    command, pipe = [python, Path(__file__).resolve(), "--serve", *words], subprocess.PIPE
    folder = tempfile.gettempdir()
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, cwd=folder) as other:
        for label, timing in timings(words):
            times = []
            # The first round may hold compilation.
            while len(times) < 2 or (len(times) < 9 and np.sum(times[1:]) < 5):
                print("time", file=other.stdin, flush=True)
                times.append((float(other.stdout.readline()), timing()))
            print("next", file=other.stdin, flush=True)
            theirs, ours = np.min(times, axis=0)
            print(f"{label:44}{ours:8.4f} s, {ours / theirs:.2f} of {theirs:.4f} s", flush=True)


if __name__ == "__main__":
    threadpool_limits(1)
    warnings.simplefilter("ignore")
    word, *names = sys.argv[1:] or [""]
    if word == "--serve":
        for _, timing in timings(names):
            while input() == "time":
                print(timing(), flush=True)
    elif word not in ("", "growth", "glmnet"):
        against_version(word, names)
    if word in ("", "growth"):
        growth(names)
    if word in ("", "glmnet"):
        against_glmnet()
