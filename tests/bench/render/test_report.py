"""What the report says, and in which order."""

import base64
import re
from dataclasses import replace

import pytest

import bench
from bench.render.reports import pages
from bench.render.reports.evidence import evidence
from bench.render.reports.findings import findings
from bench.render.reports.run import write_files


@pytest.fixture(scope="module")
def page(finished):
    return re.sub(r"base64,[^\"]*", "", (finished.folder / "report.html").read_text())


def test_the_findings_come_first_and_then_the_studys_own_exhibits(page):
    marks = ["<h2>Findings", "<h2>Contents", "Table 1. FDR and PSR", "Figure 1. FDR by method"]
    places = [page.index(mark) for mark in [*marks, "Table 2. Overall standing"]]
    assert places == sorted(places)
    assert page.index("Failed") > page.index('id="details"') and 'class="alert"' not in page


def test_captions_say_what_is_shown(finished, page):
    table, figure, _ = re.findall("<figcaption>(.*)</figcaption>", page)
    assert "means of 12 replicates, with Monte Carlo standard errors in parentheses" in table
    assert "rho = 0, level = 1. Boxes show the median and quartiles of 12 replicates" in figure
    assert "quartiles of 12 replicates" in (finished.folder / "figures/boxes.tex").read_text()


@pytest.fixture
def recorded(monkeypatch, tmp_path):
    """Give a recorded study's results, and write none of its files."""
    monkeypatch.setattr("bench.api.write_run", lambda *_: None)
    return lambda name, **keys: bench.show(name, out=str(tmp_path / "out"), **keys)


def test_every_link_leads_to_a_place_in_the_page_or_holds_its_file(finished, page):
    for anchor in re.findall('href="#(.*?)"', page):
        assert page.count(f'id="{anchor}"') == 1, anchor
    assert not re.findall('href="(?!#|data:)', page)
    whole = (finished.folder / "report.html").read_text()
    copies = dict(re.findall('download="(.*?)" href="data:[^,]*,(.*?)"', whole))
    assert {"boxes.pdf", "boxes.tex", "rates_0.5.tex", "rates_0.5.csv", "ademp.tex"} <= {*copies}
    for name, content in copies.items():
        [file] = finished.folder.rglob(name)
        assert base64.b64decode(content) == file.read_bytes(), name


def test_what_is_cut_or_too_large_to_hold_is_said(finished, tmp_path, monkeypatch, no_figures):
    monkeypatch.setattr("bench.render.reports.evidence.MOST_ROWS", 10)
    monkeypatch.setattr(pages, "MOST_EMBEDDED_BYTES", 0)
    write_files(finished, tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "Only the first 10 of 36 rows are shown" in page
    assert """href="paired.csv">paired.csv</a> (only in the run's folder)""" in page


def test_the_findings_count_the_settings_in_which_a_method_leads(finished):
    standing = finished.paired.query("metric == 'fdr'").groupby(["setting", "method"])["standing"]
    standing = standing.first().unstack()
    decided = standing[(standing == "worse").any(axis=1)]
    leads = decided.isin(["best", "tied"]).sum()
    first = next(findings(finished.view)).text
    assert first.startswith("FDR: by the mean, ") and first.endswith("favours this measure.")
    assert f"C is best or tied for best in {leads['C']} of {len(decided)} settings" in first


def test_the_findings_name_their_statistic_and_leave_references_out(restyled):
    results = restyled(reference=["C"], statistics=["median"])
    texts = [finding.text for finding in findings(results.view)]
    assert len(texts) == 3 and all("by the median" in text for text in texts)
    assert not any(re.search(r"\bC\b", text) for text in texts)


def test_a_study_of_a_level_leads_with_its_verdicts_and_lists_each(recorded):
    results = recorded("field/fdr", **{"only.settings": "A"})
    exceeds, undecided, power, *_ = findings(results.view)
    assert exceeds.text == "The FDR of lasso exceeds the level in 6 of 6 settings."
    assert "inconclusive" in undecided.text and power.text.startswith("Power")
    tables = {each.anchor: each.table for each in evidence(results.view)}
    assert sorted(tables[undecided.evidence]["Verdict"]) == sorted(results.control["verdict"])
    assert len(tables[power.evidence]) == len(results.control)


def test_an_error_rate_under_a_level_is_judged_and_not_ranked(restyled, finished):
    rows = [row | {"level": 1e-4} for row in finished.provenance["rows"]]
    results = replace(restyled(), provenance=finished.provenance | {"rows": rows})
    assert (results.control["verdict"] == "exceeds").groupby(
        results.control["setting"]
    ).sum().max() > 1
    assert not any(finding.text.startswith("FDR:") for finding in findings(results.view))
    assert [each.title[:4] for each in evidence(results.view)] == ["Each", "PSR:", "Mode"]


def test_a_measure_that_selecting_nothing_wins_does_not_lead(recorded):
    results = recorded("arena", **{"only.settings": "Poisson"})
    order = [finding.text.partition(":")[0] for finding in findings(results.view)]
    assert order[:4] == ["Correct selection", "Model error", "PSR", "FDR"]
    assert order[4:] == ["The methods are also compared on Runtime (s)."]


def test_failures_are_prominent_when_there_are_some(project, no_workers, no_figures):
    project.run("methods.bad={_target_:my_selectors.Faulty,fault:'1/0'}")
    page = (project.folder.parent / "elsewhere/out/report.html").read_text()
    assert page.index('class="alert"') < page.index("ZeroDivisionError") < page.index("Contents")
