"""The shipped record is whole, and the figures in the README and the manual are those it gives."""

import re
from itertools import chain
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
    counts = scorecard().filter(like=f"{paper}/", axis=0)[values + claims].sum()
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


def test_the_page_on_screening_has_the_counts_of_its_study(show):
    keys = ["method", "metric", "statistic"]
    found = show("sis/defaults").summary.groupby(keys, observed=True)["estimate"].agg(list)
    labels = {"Paper": "The R package's", "EBIC-refit": "EBIC, refitted"}
    for method in found.index.unique("method"):
        pairs = zip(found[method, "tp", "median"], found[method, "fp", "median"], strict=True)
        row = [labels.get(method, method), *(f"{tp:g} / {fp:g}" for tp, fp in pairs)]
        assert row in table_rows("docs/screening.md")
    rates = "{:.0%}, {:.0%}, {:.0%} and {:.0%}".format(
        *found["Default", "correct_selection", "mean"]
    )
    assert rates in (ROOT / "docs/screening.md").read_text(encoding="utf-8")


def test_only_the_lasso_exceeds_the_level_and_it_always_does(show):
    control = show("field/fdr").control
    assert ((control["verdict"] == "exceeds") == (control["method"] == "lasso")).all()


def test_the_ratios_of_speed_are_those_of_the_last_races():
    ratios, work = {}, None
    for row in table_rows("results/speed/README.md")[2:]:
        work = row[0] or work
        if row[2] and row[5]:
            ratio = float(row[5])
            ratios.setdefault(work, []).append(f"{ratio:.{int(ratio < 10)}f}")
    shown = [row[3].split(", ") for row in table_rows("docs/measurements.md")[2:] if len(row) == 4]
    assert sorted(chain(*shown)) == sorted(chain(*ratios.values()))
    for authors, work in zip(PAPERS.values(), ["RSM", "ISIS", "SOIL-ARM", "solar"], strict=True):
        ends = {min(ratios[work], key=float), max(ratios[work], key=float)}
        assert set(re.findall(r"\d+", row_of("README.md", authors)[3])) == ends
