"""CPU seconds to compose, plan and load a study whose cells are all stored.

Run it with the Python of each version that is to be compared, from an empty folder. The first run
fills the store. Imports that the work itself causes are counted.
"""

import statistics
import subprocess
import sys
from pathlib import Path

TIMES = 5
METHOD = """
import sys
from pathlib import Path
import numpy as np
sys.path.insert(0, str(Path(__file__).parent / "lib"))
from helper import K

class Largest:
    def fit(self, X, y):
        self.chosen = np.argsort(-abs(X.T @ y))[:K]

    def get_support(self):
        return self.chosen
"""
STUDY = """
reps: 200
dgp: ar
grid: {dgp.n: [50, 100]}
methods: {mine: {_target_: largest.Largest}}
metrics: [psr, fdr]
"""
TIMED = """
import sys, time
from bench.compose.study import compose
from bench.compute.runner import compute
from bench.plan.planner import make_plan
start = time.process_time()
cells = compute(make_plan(compose(sys.argv[1], sys.argv[2:])))
print(time.process_time() - start, cells.fitted)
"""


def timed(*words):
    output = subprocess.check_output([sys.executable, "-c", TIMED, *words, "jobs=1"], text=True)
    seconds, fitted = output.split()
    return float(seconds), int(fitted)


if __name__ == "__main__":
    Path("lib").mkdir(exist_ok=True)
    Path("lib/helper.py").write_text("K = 3")
    Path("largest.py").write_text(METHOD)
    Path("own.yaml").write_text(STUDY)
    for words in (["own.yaml"], ["rsm/table1", "reps=1", "only.methods=RSM"]):
        timed(*words)
        seconds, fitted = zip(*(timed(*words) for _ in range(TIMES)), strict=True)
        print(f"{words[0]}: {statistics.median(seconds):.2f} s, with {max(fitted)} cells fitted")
