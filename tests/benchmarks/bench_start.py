"""How long a small study takes from the command line, beside another version of selbench.

Usage: python tests/benchmarks/bench_start.py [PYTHON]

PYTHON is the other version's interpreter. The times are wall times, so use an idle machine.
"""

import os
import subprocess
import sys
import tempfile
import time

RUN = "run rsm/table1 reps=2"
SHOW = "show rsm/table1"
REPEATS = 2


def seconds(python, command, folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/numba", "XDG_CACHE_HOME": folder}
    words = [python, "-m", "selbench", *command.split()]
    start = time.perf_counter()
    subprocess.run(words, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def timings(python):
    with tempfile.TemporaryDirectory() as folder:
        return {
            f"{RUN}, nothing compiled": seconds(python, RUN, folder),
            f"{RUN}, stored": seconds(python, RUN, folder),
            f"{SHOW}, the first time": seconds(python, SHOW, folder),
            f"{SHOW}, again": seconds(python, SHOW, folder),
        }


if __name__ == "__main__":
    pythons = [sys.executable, *sys.argv[1:2]]
    rounds = [[timings(python) for python in pythons] for _ in range(REPEATS)]
    for label in rounds[0][0]:
        ours, *others = (min(each[label] for each in own) for own in zip(*rounds, strict=True))
        beside = "".join(f", {ours / theirs:.2f} of {theirs:.1f} s" for theirs in others)
        print(f"{label:44}{ours:6.1f} s{beside}")
