"""What keeping answers costs, beside the release that kept none: time, memory and space.

It needs a clone, from which it takes that release.
"""

import os
import resource
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from statistics import median

ROOT, RELEASE = Path(__file__).parents[2], "2426944"
METHODS = """
import numpy as np

class First:
    def __init__(self, k):
        self.k = k

    def fit(self, X, y):
        self.coef_ = X[0] * (np.arange(X.shape[1]) < self.k)
"""
STUDY = """
dgp: {_target_: dgps.Simulation, n: 5, design: {_target_: dgps.Independent, p: 3}, coef: [1]}
methods:
  a: {_target_: trivial.First, k: 1}
  b: {_target_: trivial.First, k: 2}
metrics: [psr, fdr, runtime]
jobs: 1
"""
# Up to the results: drawing them is another benchmark's matter.
PARENT = """
import resource, sys, bench
try:
    import bench.render.reports.run as report
except ImportError:
    import bench.render.report as report
report.write_files = lambda *_, **__: None
bench.run(sys.argv[1], sys.argv[2:])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


def cpu():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def run(source, folder, *words):
    """CPU seconds of the parent and its worker on an empty store, and the parent's peak MB."""
    start, environment = cpu(), os.environ | {"PYTHONPATH": str(source)}
    command = [sys.executable, "-c", PARENT, *words]
    if not words[-1].startswith("cache="):
        command.append(f"cache={tempfile.mkdtemp(dir=folder)}")
    printed = subprocess.check_output(command, cwd=folder, env=environment)
    return cpu() - start, float(printed)


with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as release:
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "x", "-C", release], input=archive, check=True)
    Path(folder, "trivial.py").write_text(METHODS)
    Path(folder, "study.yaml").write_text(STUDY)

    def per_cell(source):
        few, many = (run(source, folder, "study.yaml", f"reps={n}")[0] for n in (10, 10_010))
        return 1000 * (many - few) / 20_000

    run(release, folder, "study.yaml")  # compiles its modules
    now, then = map(
        median, zip(*[(per_cell(ROOT), per_cell(release)) for _ in range(3)], strict=True)
    )
    print(f"A trivial cell: {now:.2f} ms, against {then:.2f} ms; ratio {now / then:.2f}")

    wide = "dgp.design.p=2000", "methods.a.k=2000"
    for name, words, reps in [("2000 dense slopes", wide, 200), ("trivial", (), 5000)]:
        for label, source in [("now", ROOT), ("before", release)]:
            few, many = (
                run(source, folder, "study.yaml", *words, f"reps={k * reps}")[1] for k in (1, 10)
            )
            print(f"{2 * reps} cells, {name}, {label}: {few:.0f} MB; ten times: {many:.0f} MB")

    batches = "reps=5", "target.se=1e-6", "target.max_reps=2000", "methods.a.k=2", "dgp.coef=[0,1]"
    noisy = "study.yaml", "metrics=psr,l1_error"
    ratio = (
        run(ROOT, folder, *noisy, *batches)[0]
        / run(ROOT, folder, *noisy, *batches[3:], "reps=2000")[0]
    )
    print(f"2000 replicates in batches of 5 take {ratio:.2f} times the CPU of one batch")

    run(ROOT, folder, "sis/table2", "cache=sis")
    with closing(sqlite3.connect(file := Path(folder, "sis/cells.sqlite"))) as store:
        cells, size = store.execute("SELECT count(*), sum(length(answer)) FROM answers").fetchone()
    total = file.stat().st_size / 1e6
    print(f"sis/table2: {cells} answers in {size / 1e6:.2f} MB, in a store of {total:.2f} MB")
