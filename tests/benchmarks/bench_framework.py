"""The framework's own cost: time for each cell, reopening, the parent's memory, two workers."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

TRIVIAL = """
import numpy as np

class Nothing:
    def __init__(self, k=0):
        pass

    def fit(self, X, y):
        self.coef_ = np.zeros(X.shape[1])
"""
STUDY = """
dgp: {_target_: dgps.Simulation, n: 5, design: {_target_: dgps.Independent, p: 3}, coef: [1]}
methods:
  a: {_target_: trivial.Nothing, k: 1}
  b: {_target_: trivial.Nothing, k: 2}
metrics: [psr, fdr, runtime]
"""
PARENT = (
    "import resource, sys, bench; bench.run(sys.argv[1], sys.argv[2:]);"
    "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)"
)


def run(folder, *words):
    """Wall seconds of a whole run, imports and report included, and the parent's peak MB."""
    start = time.perf_counter()
    printed = subprocess.check_output([sys.executable, "-c", PARENT, *words], cwd=folder)
    return time.perf_counter() - start, float(printed)


with tempfile.TemporaryDirectory() as folder:
    Path(folder, "trivial.py").write_text(TRIVIAL)
    Path(folder, "study.yaml").write_text(STUDY)
    for cells in (20, 10_000, 100_000):
        wall, _ = run(folder, "study.yaml", f"reps={cells // 2}", "jobs=1", f"cache={cells}")
        print(
            f"{cells} trivial cells, one worker: {wall:.1f} s, {1000 * wall / cells:.2f} ms a cell"
        )
    wall, _ = run(folder, "study.yaml", "reps=50000", "cache=100000")
    print(f"The same, all stored: {wall:.1f} s")

    for reps in (5, 200):
        _, memory = run(folder, "study.yaml", "dgp.n=200", "dgp.design.p=10000", f"reps={reps}")
        print(f"{reps * 16} MB of data drawn: the parent peaks at {memory:.0f} MB")

    def rsm(jobs, reps):
        words = f"jobs={jobs}", f"reps={reps}", f"cache=rsm{jobs}-{reps}", "only.methods=RSM"
        return run(folder, "rsm/table1", *words)[0]

    rsm(1, 1)  # compiles
    one, two = (rsm(jobs, 302) - rsm(jobs, 2) for jobs in (1, 2))
    print(f"2400 RSM cells, start-up aside: {one:.1f} s; two workers are {one / two:.2f}x")
