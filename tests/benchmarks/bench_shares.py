"""Take in 1000 shares of 100,000 trivial cells, against reading those cells from a store.

A hundred cells are computed, and copies of them fill the files that the shares would have written.
"""

import json
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from bench.compose.study import compose
from bench.compute.partition import Share, cells_of_share
from bench.compute.runner import compute
from bench.compute.shares import open_share
from bench.compute.store import open_store
from bench.plan.planner import make_plan
from bench.plan.tasks import Outcome

CELLS = int(sys.argv[1]) if sys.argv[1:] else 100_000
CELLS_IN_A_SHARE = 100
COMPUTED = 50
TRIVIAL = """
import numpy as np

class Nothing:
    def __init__(self, k=0):
        pass

    def fit(self, X, y):
        self.coef_ = np.zeros(X.shape[1])
"""
STUDY = f"""
reps: {CELLS // 2}
dgp: {{_target_: dgps.Simulation, n: 5, design: {{_target_: dgps.Independent, p: 3}}, coef: [1]}}
methods:
  a: {{_target_: trivial.Nothing, k: 1}}
  b: {{_target_: trivial.Nothing, k: 2}}
metrics: [psr, fdr, runtime]
"""
# Its peak of memory is read from /proc, since ru_maxrss starts from that of the parent.
MEASURE = """
import json, re, sys, time
import bench
from bench.compute import runner

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024

def measured(name):
    function = getattr(runner, name)
    def call(*arguments):
        start, before = time.process_time(), peak()
        result = function(*arguments)
        found[name] = time.process_time() - start, peak() - before
        return result
    setattr(runner, name, call)

found = {}
measured("take_in_shares"), measured("Cells")
results = bench.run("study.yaml", cache="merged", jobs=1)
assert results.provenance["cells"]["computed"] == 0
start = time.process_time()
with runner.open_store("merged") as store:
    for row in results.provenance["rows"]:
        store.answers(row["key"], 0, row["reps"])
found["answers"] = time.process_time() - start
print(json.dumps(found))
"""


def write_shares():
    cells = compute(
        make_plan(compose("study.yaml", ["cache=source", f"reps={COMPUTED}", "jobs=1"]))
    )
    plan = make_plan(compose("study.yaml", ["cache=merged"]))
    count = CELLS // CELLS_IN_A_SHARE
    with open_store("source") as store:
        answers = {key: dict(store.answers(key, 0, COMPUTED)) for key in cells.jobs}
    for share in (Share(number, count) for number in range(1, count + 1)):
        outcomes = [
            Outcome(key, n, cells.values[key][n % COMPUTED], answers[key][n % COMPUTED])
            for key, replicates in cells_of_share(plan, share).items()
            for n in replicates
        ]
        with open_share(plan, share) as storage:
            size = 2  # batches double, as those of a run do
            while outcomes:
                storage.save(outcomes[:size])
                outcomes, size = outcomes[size:], 2 * size
    return count


def measure():
    return json.loads(subprocess.check_output([sys.executable, "-c", MEASURE]))


with tempfile.TemporaryDirectory() as folder, chdir(folder):
    Path("trivial.py").write_text(TRIVIAL)
    Path("study.yaml").write_text(STUDY)
    shares = write_shares()
    first, second = measure(), measure()
    taking_in, growth = first["take_in_shares"]
    values = second["Cells"][0]
    reading = values + second["answers"]
    print(f"{shares} shares of {CELLS} cells, in CPU seconds:")
    print(f"Taking them in: {taking_in:.2f}, with {growth:.0f} MB more memory")
    print(f"Reading the cells from the store: {reading:.2f}; ratio {taking_in / reading:.2f}")
    print(f"Reading their values without the answers: {values:.2f}; ratio {taking_in / values:.2f}")
