"""CPU times on one thread, in Python and in R, and their ratios."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits


def seconds(work, repeats=5):
    """Median CPU time of `work()`, after one call that warms up."""
    with threadpool_limits(1):
        work()
        times = []
        for _ in range(repeats):
            start = time.process_time()
            work()
            times.append(time.process_time() - start)
    return float(np.median(times))


def r_seconds(code, setup="", repeats=3, **arrays):
    """Median CPU time of R code that sees the arrays by name; None where R is absent."""
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        lines = []
        for name, array in arrays.items():
            array = np.asarray(array, dtype=float)
            array.T.tofile(Path(folder) / name)
            lines.append(f'{name} <- readBin("{name}", "double", {array.size})')
            if array.ndim == 2:
                lines.append(f"dim({name}) <- c{array.shape}")
        lines += [setup, f"cat(median(replicate({repeats}, sum(system.time({{{code}}})[1:2]))))"]
        (Path(folder) / "peer.R").write_text("\n".join(lines))
        one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        printed = subprocess.check_output(["Rscript", "peer.R"], cwd=folder, env=one_thread)
    return float(printed.split()[-1])


def report(work, peer, ours, theirs):
    if theirs is None:
        print(f"{work}: {ours:.4f} s; {peer} is not installed")
    else:
        print(f"{work}: {ours:.4f} s; {peer}: {theirs:.4f} s; ratio {theirs / ours:.1f}")
