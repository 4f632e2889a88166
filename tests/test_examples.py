"""The notebooks and the README's examples run as they stand, and the docs' links lead somewhere."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bench.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
README = PAGES[0].read_text(encoding="utf-8")


def code_of(file):
    text = file.read_text(encoding="utf-8")
    if file.suffix == ".md":
        return re.findall(r"```python\n(.*?)```", text, re.S)
    return ["".join(c["source"]) for c in json.loads(text)["cells"] if c["cell_type"] == "code"]


@pytest.mark.parametrize(
    "file",
    [PAGES[0], ROOT / "docs/python.md", *sorted(ROOT.glob("notebooks/*.ipynb"))],
    ids=lambda f: f.stem,
)
def test_example_runs(file, tmp_path, monkeypatch, no_workers):
    monkeypatch.chdir(tmp_path)
    variables = {"__name__": "__main__"}
    exec("\n".join(code_of(file)), variables)
    assert variables["results"].failures.empty
    assert variables["results"].summary["estimate"].notna().all()


@pytest.mark.parametrize(
    "line", re.findall(r"^selbench \w.*", "".join(re.findall(r"```sh.*?```", README, re.S)), re.M)
)
def test_readme_command_runs(line, tmp_path, monkeypatch, no_workers, no_figures):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 3)), columns=[*"ab", "pressure"])
    table.to_csv("patients.csv", index=False)
    words = shlex.split(line, comments=True)[1:]
    Path("my_module.py").write_text(code_of(ROOT / "docs/field.md")[0])
    shorter = ["reps=2", "jobs=1"] if words[0] == "run" else []
    shorter += ["only.settings=p=10"] if "field/quick" in words else []
    assert main([*words, *shorter]) == (1 if "exit status 1" in line else 0)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
