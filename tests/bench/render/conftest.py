import shutil
import subprocess
import sys
from dataclasses import replace
from textwrap import dedent

import pytest

import bench

RULES = '''
    import numpy as np

    class Threshold:
        """Keep the columns with large marginal slopes."""

        def __init__(self, scale=1.0, level=1.0):
            self.scale, self.level = scale, level

        def fit(self, X, y):
            slopes = X.T @ y / len(y)
            self.coef_ = slopes * (abs(slopes) > self.scale * 0.4 / self.level**0.25)
            return self
'''


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A run with three methods, two axes and a metric for each of 60 variables."""
    folder, path = tmp_path_factory.mktemp("finished"), list(sys.path)
    (folder / "exhibit_rules.py").write_text(dedent(RULES))
    method = {"_target_": "exhibit_rules.Threshold", "level": "${params.level}"}
    study = {
        "folder": str(folder),
        "out": str(folder / "out"),
        "cache": str(folder / "cache"),
        "jobs": 1,
        "reps": 12,
        "params": {"level": 1},
        "dgp": {
            "_target_": "dgps.Simulation",
            "n": 50,
            "design": {"_target_": "dgps.AR", "p": 60},
            "coef": {0: 1.0, 22: -0.7, 41: 0.5},
        },
        "grid": {"dgp.design.rho": [0, 0.5], "params.level": [0.125, 0.25, 0.5, 1, 2, 4]},
        "methods": {n: method | {"scale": s} for n, s in {"A": 0.7, "B": 1, "C": 1.3}.items()},
        "metrics": ["fdr", "psr", "size", "model_error", "selected"],
        "statistics": ["mean", "median"],
        "tables": [{"name": "rates", "metrics": ["fdr", "psr"], "panels": ["rho"]}],
        "figures": [{"name": "boxes", "metrics": ["fdr"], "where": {"rho": 0, "level": 1}}],
    }
    yield bench.run(study)
    sys.path[:] = path


@pytest.fixture
def restyled(finished):
    """The finished run, as if its study had these keys too."""

    def restyle(folder=None, **keys):
        return replace(finished, config=finished.config | keys, folder=folder or finished.folder)

    return restyle


@pytest.fixture
def pdflatex(tmp_path):
    """Compile the body of an article, and give the log."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")

    def compile_body(body, packages="", options=""):
        preamble = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}{packages}"
        text = f"{preamble}\\begin{{document}}\n{body}\n\\end{{document}}"
        (tmp_path / "article.tex").write_text(text, encoding="utf-8")
        command = ["pdflatex", "-halt-on-error", "article.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
        log = (tmp_path / "article.log").read_text(errors="replace")
        assert done.returncode == 0, log[-1500:]
        return log

    return compile_body
