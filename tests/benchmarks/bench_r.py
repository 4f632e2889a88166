"""What a fit in R costs beyond its own work, at 100 x 1000, with glmnet loaded.

Usage: python tests/benchmarks/bench_r.py [PYTHON]

PYTHON is the interpreter of another version of selbench, which is timed too.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from methods import RFunction

FITS = 15
FILES = {
    "nothing": "library(glmnet)\nmethod <- function(X, y) 1L",
    "glmnet": "library(glmnet)\nmethod <- function(X, y) glmnet(X, y)$beta[, 20]",
    "glmnet, loaded by the function": "method <- function(X, y) glmnet::glmnet(X, y)$beta[, 20]",
}


def milliseconds(source):
    """The median wall time of a fit, and the median runtime that it reports."""
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((100, 1000)), rng.standard_normal(100)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "method.R")
        file.write_text(source)
        times = []
        for seed in range(FITS):
            start = time.perf_counter()
            fit = RFunction(str(file), "method", random_state=seed).fit(X, y)
            times.append((time.perf_counter() - start, fit.runtime_))
    return 1000 * np.median(times, axis=0)


if __name__ == "__main__":
    print(sys.executable, flush=True)
    for label, source in FILES.items():
        wall, runtime = milliseconds(source)
        print(f"{label:32}{wall:7.0f} ms a fit, of which the function {runtime:.0f}", flush=True)
    for python in sys.argv[1:2]:
        subprocess.run([python, Path(__file__).resolve()], cwd=tempfile.gettempdir(), check=True)
