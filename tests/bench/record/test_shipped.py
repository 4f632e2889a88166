"""The shipped record is whole, and the figures in the README and the manual are those it gives."""

import re
from pathlib import Path

import pandas as pd
import pytest

import bench
from bench import record
from bench.audit.renewal import STUDIES
from bench.render.reports.scorecard import COUNTS, score_of

ROOT = Path(__file__).parents[3]
PAPERS = {"rsm": "Mielniczuk", "sis": "Saldana", "soil": "Ye, Yang", "solar": "Xu, Fisher"}


def table_rows(page):
    lines = re.findall(r"^\|(.*)\|$", (ROOT / page).read_text(encoding="utf-8"), re.M)
    return [[cell.strip() for cell in line.split("|")] for line in lines]


def row_of(page, start):
    return next(row for row in table_rows(page) if row[0].startswith(start))


def scorecard():
    files = [ROOT / "results" / group / "scorecard.csv" for group in ("reproduction", "field")]
    return pd.concat([pd.read_csv(file, index_col="exhibit") for file in files])


@pytest.fixture
def show(monkeypatch, tmp_path):
    monkeypatch.setattr("bench.api.write_run", lambda *_: None)
    return lambda name: bench.show(name, out=str(tmp_path / "out"))


def test_the_record_is_under_25_megabytes():
    assert 0 < sum(file.stat().st_size for file in record.FOLDER.rglob("*.*")) < 25e6


@pytest.mark.parametrize("name", sorted(STUDIES.keys() - {"arena"}))
def test_the_scorecard_has_the_verdicts_of_the_record(name, show):
    counts, committed = score_of(name, show(name)).counts, scorecard().loc[name]
    for heading, key in COUNTS.items():
        assert committed[heading.lower().replace(" ", "_")] == counts[key], "run make results"


@pytest.mark.parametrize(("paper", "authors"), PAPERS.items())
def test_the_pages_count_what_the_scorecard_does(paper, authors):
    values = ["agree", "differ", "inconclusive"]
    claims = ["claims_that_hold", "claims_not_refuted", "claims_that_fail", "claims_inconclusive"]
    columns = ["agree", "agree_only_if_corrected", "differ", "inconclusive", *claims]
    counts = scorecard().filter(like=f"{paper}/", axis=0)[columns].sum()
    assert row_of("docs/agreement.md", authors)[1:] == [*map(str, counts)]
    assert row_of("README.md", authors)[2] == f"{counts.agree} of {counts[values].sum()}"


def test_the_table_of_which_method_when_has_the_means_of_the_arena(show):
    summary = show("arena").summary.query("design not in ['logistic', 'Cox', 'Poisson']")
    means = summary.groupby(["method", "signal", "metric"], observed=True)["estimate"].mean()
    rows = [row for row in table_rows("docs/methods.md") if len(row) == 7][2:]
    assert {row[0] for row in rows} == set(summary["method"])
    order = [(s, metric) for s in ("strong", "weak") for metric in ("psr", "fdr", "model_error")]
    for method, *cells in rows:
        real = [means.get((method, *key)) for key in order]
        assert cells == ["" if pd.isna(mean) else f"{mean:.2f}" for mean in real], method


def test_only_the_lasso_exceeds_the_level_and_it_always_does(show):
    control = show("field/fdr").control
    assert ((control["verdict"] == "exceeds") == (control["method"] == "lasso")).all()


def test_the_ratios_of_speed_are_those_of_the_last_races():
    of_peer = {}
    for row in table_rows("results/speed/README.md")[2:]:
        if len(row) == 9 and row[2] and row[5]:
            ratio = float(row[5])
            of_peer.setdefault(row[2], set()).add(f"{ratio:.{int(ratio < 10)}f}")
    speed = (ROOT / "docs/measurements.md").read_text(encoding="utf-8").split("\n## ")[1]
    rows = re.findall(r"\| ([\w -]+) \| ([\d.,† ]+) \|$", speed, re.M)
    assert len(rows) == speed.count("\n|") - 2
    quoted = {peer: re.findall(r"[\d.]+", ratios) for peer, ratios in rows}
    for peer, ratios in quoted.items():
        assert set(ratios) <= of_peer[peer], peer
    for authors, peer in zip(PAPERS.values(), ["R loop", "SIS", "SOIL", "lars"], strict=True):
        ends = {min(quoted[peer], key=float), max(quoted[peer], key=float)}
        assert set(re.findall(r"\d+", row_of("README.md", authors)[3])) == ends
