import json
import os
import subprocess
import sys
from pathlib import Path
from textwrap import dedent
from types import SimpleNamespace

import pandas as pd
import pytest

from bench.cli import main

ROOT = Path(__file__).parents[2]

STUDY = """
reps: 6
dgp:
  _target_: dgps.Simulation
  n: 40
  design: {_target_: dgps.Independent, p: 8}
  coef: {0: 2.0, 4: -1.5}
grid:
  dgp.n: [30, 60]
methods:
  greedy: {_target_: my_selectors.Greedy, k: 3}
  guess: {_target_: my_guesses.Guess}
metrics: [psr, fdr, model_error]
"""
MODULES = {
    "my_selectors": """
        import os, time, warnings
        from pathlib import Path
        import numpy as np
        from my_helper import scores

        class Greedy:
            def __init__(self, k=2, pause=0):
                self.k, self.pause = k, pause

            def fit(self, X, y):
                time.sleep(self.pause)
                best = np.argsort(-scores(X, y))[: self.k]
                self.coef_ = np.zeros(X.shape[1])
                self.coef_[best] = np.linalg.lstsq(X[:, best], y)[0]
                return self

        class Faulty(Greedy):
            '''Does `fault` on the replicates whose first value is positive, until cured.'''

            def __init__(self, fault):
                super().__init__()
                self.fault = fault

            def fit(self, X, y):
                if X[0, 0] > 0 and not Path(__file__).with_name("cured").exists():
                    exec(self.fault)
                return super().fit(X, y)
    """,
    "my_helper": """
        def scores(X, y):
            return abs(X.T @ y)
    """,
    "my_guesses": """
        import numpy as np

        class Guess:
            def __init__(self, random_state=None):
                self.random_state = random_state

            def fit(self, X, y):
                self.coef_ = np.random.default_rng(self.random_state).integers(0, 2, X.shape[1])
                return self
    """,
}


class Project:
    """A user's folder with a small study, and selbench's command line."""

    def __init__(self, folder, capfd):
        self.folder, self._capfd = folder, capfd
        self.study = str(self.write("study.yaml", STUDY))
        for name, source in MODULES.items():
            self.write(f"{name}.py", source)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text), encoding="utf-8")
        return path

    def add(self, text):
        self.write("study.yaml", Path(self.study).read_text(encoding="utf-8") + dedent(text))

    def cli(self, *words):
        """In this process, which saves the seconds that imports take."""
        status = main([str(word) for word in words])
        out, err = self._capfd.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    def run(self, *overrides, out="out"):
        return self.cli("run", self.study, "jobs=1", f"out={out}", *overrides)

    def start(self, *words, **options):
        """In a process of its own, as from a shell."""
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-m", "bench", *map(str, words)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, env=environment, **pipes, **options)

    def cells(self, out="out"):
        """How many cells the last run computed, and how many it took from the store."""
        counts = json.loads((Path(out) / "provenance.json").read_text())["cells"]
        return counts["computed"], counts["stored"]

    def replicates(self, out="out"):
        return pd.read_parquet(Path(out) / "replicates.parquet")


@pytest.fixture
def project(tmp_path, monkeypatch, capfd, own_modules):
    """The study is in mine/, and commands run from another folder."""
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    return Project(tmp_path / "mine", capfd)


@pytest.fixture
def in_process(project, no_workers):
    """Run the study without workers or files, and give the mean of each method's metrics."""
    from bench.compose.study import compose
    from bench.compute import runner
    from bench.plan.planner import make_plan
    from bench.summarise.collect import collect

    def run(*overrides, study=project.study):
        results = collect(runner.compute(make_plan(compose(study, overrides))), Path("out"))
        means = results.replicates.groupby(["method", "metric"])["value"].mean()
        notes = results.provenance["data_notes"]
        return SimpleNamespace(results=results, means=means, notes=notes)

    return run


@pytest.fixture
def fresh_imports(project, no_workers, monkeypatch):
    """Let no command meet the user's modules of an earlier one, as in a process of its own."""
    from bench.compute import worker

    cli = project.cli

    def isolated(*words):
        path = list(sys.path)
        done = cli(*words)
        sys.path[:] = path
        for name in [name for name in sys.modules if name.startswith("my_")]:
            del sys.modules[name]
        for built in (worker.generator_of, worker.method_of, worker.metric_function):
            built.cache_clear()
        worker._OBSERVER._forget()
        return done

    monkeypatch.setattr(project, "cli", isolated)
