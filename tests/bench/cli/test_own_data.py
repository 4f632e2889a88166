"""Studies on a user's file, with the study saved on Windows and awkward names."""

from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

from bench.cli import main

NAMES = ["<b>", "50%_a", "=1+1", r"$\x$", "Größe"]
PLANTED = """\
title: Größe <i> 5%
reps: 3
dgp:
  _target_: dgps.PlantedSignal
  data: {_target_: dgps.read_dataset, file: trial data.csv, drop: [y]}
  coef: {"<b>": 2.0, Größe: -2.0}
  n: 50
methods:
  "=2*3": {_target_: methods.Univariate}
metrics: [psr, fdr, model_error, importance]
"""
SPLIT = """\
reps: 3
dgp:
  _target_: dgps.RandomSplit
  data: {_target_: dgps.read_dataset, file: trial data.csv, response: Y}
  n: 0.7
methods: {ranked: univariate}
metrics: [prediction_error, "selected[=1+1]"]
"""


def save_table(folder, slope):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.standard_normal((80, 5)), columns=NAMES)
    table["y"] = slope * table["=1+1"] + rng.standard_normal(80)
    text = "Trial 7\n" + table.to_csv(sep=";", decimal=",", index=False)
    (folder / "trial data.csv").write_text(text, encoding="cp1252")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a study from another folder than its own."""
    save_table(tmp_path, slope=3)
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")

    def save_and_run(study, *words, encoding="utf-8"):
        (tmp_path / "study.yaml").write_text(study, encoding=encoding, newline="\r\n")
        assert main(["run", "../study.yaml", "out=out", "cache=cache", "jobs=1", *words]) == 0

    return save_and_run


def estimates():
    return pd.read_csv("out/summary.csv").set_index("metric")["estimate"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows_loads(run, encoding, capsys):
    run(PLANTED, "--dry-run", encoding=encoding)
    assert "3 cells" in capsys.readouterr().out


def test_a_planted_signal_is_found_and_names_stay_text(run, tmp_path):
    run(PLANTED)
    assert estimates()["psr"] == 1
    out = tmp_path / "elsewhere/out"
    for file in out.rglob("*.csv"):
        cells = pd.read_csv(file, header=None, dtype=str).fillna("").to_numpy().ravel()
        assert not any(cell.startswith("=") for cell in cells), file
    latex = "".join(file.read_text(encoding="utf-8") for file in out.glob("tables/*.tex"))
    assert r"50\%\_a" in latex and "<b>" not in latex and r"$\x$" not in latex
    page, texts = HTMLParser(), []
    page.handle_data = texts.append
    page.feed((out / "report.html").read_text(encoding="utf-8"))
    assert all(any(name in text for text in texts) for name in [*NAMES, "Größe <i> 5%"])


def test_repeated_splits_follow_the_files_content(run, tmp_path, no_figures):
    run(SPLIT)
    assert estimates()["selected[=1+1]"] == 1
    save_table(tmp_path, slope=0)
    run(SPLIT)
    assert estimates()["selected[=1+1]"] < 1
