"""What the report says, and in which order."""

import re
from urllib.parse import unquote

import pytest

from bench.compose.formulas import as_typed
from bench.render.reports.arguments import in_symbols
from bench.render.reports.findings import findings
from bench.render.view import ResultsView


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


def test_every_link_leads_somewhere(finished, page):
    links = set(re.findall('href="(.*?)"', page))
    assert {"figures/boxes.pdf", "figures/boxes.tex", "figures/boxes.csv", "#table-1"} <= links
    assert {"tables/rates_0.5.tex", "tables/rates_0.5.csv"} <= links
    for link in links:
        is_anchor = link.startswith("#") and f'id="{link[1:]}"' in page
        assert is_anchor or (finished.folder / unquote(link)).is_file(), link


def test_the_findings_count_the_settings_in_which_a_method_leads(finished):
    standing = finished.paired.query("metric == 'fdr'").groupby(["setting", "method"])["standing"]
    standing = standing.first().unstack()
    decided = standing[(standing == "worse").any(axis=1)]
    leads = (decided != "worse").sum()
    first = next(findings(ResultsView(finished)))
    assert first.startswith("FDR: ") and f"C is best or tied for best in {leads['C']}" in first
    assert f"{len(decided)} of 12 settings" in first and f"A in {leads['A']}" in first


def test_failures_are_prominent_when_there_are_some(project, no_workers, no_figures):
    project.run("methods.bad={_target_:my_selectors.Faulty,fault:'1/0'}")
    page = (project.folder.parent / "elsewhere/out/report.html").read_text()
    assert page.index('class="alert"') < page.index("ZeroDivisionError") < page.index("Contents")


def test_the_methods_section_is_prose(finished):
    text = (finished.folder / "ademp.tex").read_text()
    assert r"correlation $\rho ^{|i - j|}$ (dgps.AR), with 60 predictors" in text
    assert r"$\beta_{1} = 1$, $\beta_{23} = -0.7$" in text and "standard normal noise" in text
    assert "common random numbers" in text and not re.search(r"\*|@|abs\(|design\.", text)


@pytest.mark.parametrize(
    ("docstring", "sentence"),
    [
        ("With odds 1 / (1 + exp(-eta)), or 0", r"With odds $1 / (1 + \exp(-\eta ))$, or 0"),
        ("(a - b) ** 2 / (c * d)", r"$(a - b)^{2} / (c \cdot d)$"),
        ("The share TP / (TP + FN) (if any)", "The share TP / (TP + FN) (if any)"),
    ],
)
def test_code_in_a_docstring_becomes_a_formula(docstring, sentence):
    assert as_typed(in_symbols(docstring)) == sentence
