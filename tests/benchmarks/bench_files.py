"""Time and memory of reading CSV files of plain numbers, beside pandas."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

# A fresh process for each, so that the peak of memory belongs to one read.
MEASURE = """
import resource, sys, time
import pandas
from dgps import read_dataset
def peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
before, start = peak(), time.process_time()
{}
print(time.process_time() - start, peak() - before)
"""
OURS, PANDAS = "read_dataset(sys.argv[1], 'y')", "pandas.read_csv(sys.argv[1])"


def measure(statement, path):
    """The seconds and megabytes of the fastest of three reads."""
    command = [sys.executable, "-c", MEASURE.format(statement), path]
    return min(tuple(map(float, subprocess.check_output(command).split())) for _ in range(3))


def write(path, n, p):
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        print("y", *(f"gene{j}" for j in range(p)), sep=",", file=file)
        for _ in range(100):
            np.savetxt(file, rng.standard_normal((n // 100, p + 1)), "%.4f", ",")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for n, p in [(200, 50_000), (200_000, 20)]:
            write(path, n, p)
            size = path.stat().st_size / 2**20
            (ours, memory), (theirs, their_memory) = measure(OURS, path), measure(PANDAS, path)
            print(f"{n} x {p} ({size:.0f} MB): {ours:.2f} s; pandas.read_csv {theirs:.2f} s")
            print(f"  {ours / theirs:.2f} times pandas' CPU time")
            print(
                f"  {ours / size:.3f} s per MB; peak memory {memory:.0f} MB, "
                f"{memory / size:.1f} times the file; pandas {their_memory:.0f} MB"
            )
