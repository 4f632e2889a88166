"""The CPU time of `selbench report`, against that of the release that drew without seaborn.

Folders of runs that the release made can be given in place of the two cases here.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
RELEASE = "2426944"
ROUNDS = 3
METHOD = """
class Threshold:
    def __init__(self, at):
        self.at = at

    def fit(self, X, y):
        slopes = X.T @ y / len(y)
        self.coef_ = slopes * (abs(slopes) > self.at)
"""
STUDY = """
reps: 10
jobs: 1
dgp: {_target_: dgps.Simulation, n: 50, design: {_target_: dgps.AR, p: 30, rho: 0}, coef: [1, 0.5]}
methods:
  a: {_target_: rule.Threshold, at: 0.2}
  b: {_target_: rule.Threshold, at: 0.3}
  c: {_target_: rule.Threshold, at: 0.4}
metrics: [psr, fdr, model_error, selected]
"""
CASES = {
    "One setting, default exhibits": "",
    "Twelve settings, one figure of each kind": """
grid: {dgp.n: [30, 60, 90, 120], dgp.design.rho: [0, 0.4, 0.8]}
figures:
  - {kind: box, metrics: [fdr, psr], x: n}
  - {kind: curve, metrics: [fdr, psr], x: n}
  - {kind: profile, metrics: [selected], where: {n: 60}}
  - {kind: bars, metrics: [selected], where: {n: 60}}
  - {kind: scatter, metrics: [fdr, psr]}
  - {kind: heatmap, metrics: [fdr], x: n, y: [method], panels: [rho]}
  - {kind: nested, metrics: [fdr]}
""",
}


def seconds(source, folder, *words):
    """The CPU time of a Python process that imports selbench from `source`."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, *words]
    subprocess.run(command, cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def least(*commands):
    """Run the commands in turn, several times, and give each one's least time."""
    rounds = [[seconds(*command) for command in commands] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


with tempfile.TemporaryDirectory() as name:
    folder, release = Path(name), Path(name, "release")
    archive = ["git", "archive", "-o", folder / "release.tar", RELEASE]
    subprocess.run([*archive, "bench", "conf", "dgps", "methods"], cwd=ROOT, check=True)
    shutil.unpack_archive(folder / "release.tar", release)
    (folder / "rule.py").write_text(METHOD)
    shared = "import pandas, scipy.special, matplotlib.figure"
    without, with_seaborn = least(*((ROOT, folder, "-c", shared + s) for s in ("", ", seaborn")))
    print(f"Importing seaborn: {with_seaborn - without:.2f} s")
    runs = {Path(run).name: Path(run).resolve() for run in sys.argv[1:]}
    for k, (title, keys) in enumerate({} if runs else CASES.items()):
        (folder / "study.yaml").write_text(STUDY + keys)
        seconds(release, folder, "-m", "bench", "run", "study.yaml", f"out=run{k}")
        runs[title] = folder / f"run{k}"
    for title, run in runs.items():
        copies = {
            s: shutil.copytree(run, Path(tempfile.mkdtemp(dir=name), "run"))
            for s in (release, ROOT)
        }
        then, now = least(*((s, folder, "-m", "bench", "report", c) for s, c in copies.items()))
        print(f"{title}: {now:.2f} s against {then:.2f} s, or {now / then:.2f} times as long")
