"""Time the commands that compute nothing, as ratios to another checkout's `selbench`.

    python tests/benchmarks/bench_stored.py [OTHER_SELBENCH]

Each is timed with its figure in the cache, as when a command is repeated, and without.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

COMMANDS = ["show rsm/table1", "run rsm/table1 reps=2"]
REPEATS = 3


def cpu_seconds(program, command, folder):
    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    environment = os.environ | {"XDG_CACHE_HOME": str(folder / "user")}
    before = used()
    subprocess.run(
        [program, *command.split()], cwd=folder, env=environment, check=True, capture_output=True
    )
    return used() - before


def forget_figures(folder):
    for cache in ("user/selbench/figures", "results/runs/cache/cells.sqlite.figures"):
        shutil.rmtree(folder / cache, ignore_errors=True)


def main(other=None):
    ours = Path(sys.executable).with_name("selbench")
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        here, there = Path(first), Path(second)
        for command in COMMANDS:
            times = {"first drawing": [], "repeated": [], "other": []}
            for _ in range(REPEATS + 1):  # the first fills the store
                forget_figures(here)
                times["first drawing"].append(cpu_seconds(ours, command, here))
                times["repeated"].append(cpu_seconds(ours, command, here))
                if other:
                    times["other"].append(cpu_seconds(other, command, there))
            least = {name: min(own[1:]) for name, own in times.items() if own}
            for name, seconds in least.items():
                ratio = f", ratio {seconds / least['other']:.2f}" if other else ""
                print(f"{command}, {name}: {seconds:.2f} CPU seconds{ratio}")


if __name__ == "__main__":
    main(*sys.argv[1:])
