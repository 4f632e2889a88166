"""The forms of a table, and whether its LaTeX fits the page."""

import re

import numpy as np
import pytest

from bench import UsageError
from bench.compose.schema import TableStyle
from bench.render.escape import latex
from bench.render.tables.build import build_tables
from bench.render.tables.latex import typeset
from bench.render.tables.table import Entry, Table
from bench.render.view import ResultsView

LONG_NAME = "The threshold's nominal level"
NUMBER = r"\d\.\d+"


@pytest.fixture
def table(restyled):
    def build(style=None, **keys):
        spec = {"name": "t", "metrics": "fdr", "where": {"rho": 0}, "columns": "level"} | keys
        results = restyled(
            tables=[spec], labels={"level": LONG_NAME}, style={"tables": style or {}}
        )
        return build_tables(ResultsView(results))[0]

    return build


def test_an_axis_is_named_once_over_its_columns(table):
    text = typeset(table())[0]
    assert rf"\multicolumn{{6}}{{c}}{{{LONG_NAME}}}" in text and r"\cmidrule(lr){2-7}" in text
    assert r"Method & 0.125 & 0.25 & 0.5 & 1 & 2 & 4 \\" in text and r"\label{tab:t}" in text
    assert "| Method | 0.125 | 0.25 |" in table().to_markdown()
    assert f"{LONG_NAME} = 0.25" in table().to_frame()


def test_errors_bold_label_and_the_bare_tabular_can_be_chosen(table):
    usual = typeset(table(label="tab:mine"))[0]
    assert r"\textbf" in usual and r"\label{tab:mine}" in usual
    assert re.search(rf"\n & \({NUMBER}\)", usual)
    beside = typeset(table({"bold": False, "errors": "none"}, errors="beside"))[0]
    assert re.search(rf"A & {NUMBER} \({NUMBER}\)", beside) and "textbf" not in beside
    bare = typeset(table({"errors": "none", "bare": True}))[0]
    assert bare.startswith(r"\begin{tabular}") and bare.endswith("\\end{tabular}\n")
    assert "(0" not in bare and "parentheses" not in table(errors="none").notes


def test_a_table_comes_back_as_numbers_with_all_its_panels(finished):
    frame = finished.table("rates").set_index(["rho", "level", "Method"])
    rates = finished.replicates.query("setting == setting.iloc[-1] and method == 'B'")
    rates = rates.query("metric == 'fdr'")["value"]
    assert list(frame.loc["0.5", "4", "B"][:2]) == pytest.approx([rates.mean(), rates.sem()])
    assert len(frame) == 36 and len(finished.table("rates_0.5")) == 18
    assert finished.table("standing")["Wins"].sum() == finished.standings["wins"].sum()
    with pytest.raises(UsageError, match="did you mean 'rates'"):
        finished.table("rate")


def test_each_column_can_have_its_own_statistic(finished):
    keys = {"metrics": ["fdr", "size"], "statistics": {"size": ["median", "mean"]}}
    frame = finished.table(where={"rho": 0, "level": 1}, **keys)
    rows = finished.replicates.query("`dgp.design.rho` == 0 and `params.level` == 1")
    by_method = rows.pivot(index=["method", "replicate"], columns="metric", values="value")
    expected = by_method.groupby("method").agg({"fdr": "mean", "size": ["median", "mean"]})
    assert set(frame.columns[1::2]) == {"FDR, mean", "Size, median", "Size, mean"}
    np.testing.assert_allclose(frame[["FDR, mean", "Size, median", "Size, mean"]], expected)


def random_table(rng, style):
    def words(most):
        chosen = rng.choice(["Lasso", "of", "WIDE", "β₁", "minimum", "n=100", "50%"], most)
        return " ".join(chosen[: rng.integers(1, most + 1)])

    groups, across, down = rng.integers(1, 4), rng.integers(1, 9), rng.choice([3, 12, 70])
    columns = [(f"{words(5)} {g}", f"{words(3)} {k}") for g in range(groups) for k in range(across)]
    numbers = iter(rng.permutation(10_000)[: down * len(columns)] * rng.choice([1, -1]))
    entries = [
        [Entry(f"{next(numbers)}.25", "0.3", bold=rng.random() < 0.3) for _ in columns]
        for _ in range(down)
    ]
    rows = [(words(6),) for _ in range(down)]
    return Table(["Method"], rows, columns, entries, title=words(40), style=style)


@pytest.mark.parametrize("options", ["onecolumn", "twocolumn"])
def test_tables_of_any_shape_fit_their_page_and_lose_no_entry(pdflatex, options):
    rng, texts = np.random.default_rng(len(options) + ord(options[0])), []
    for k in range(12):
        table = random_table(rng, TableStyle(turn=k % 6 == 5, errors=["auto", "beside"][k % 2]))
        text, warnings = typeset(table)
        expected = sorted(entry.text.lstrip("-") for row in table.entries for entry in row)
        assert not warnings and sorted(re.findall(r"\d+\.25", text)) == expected
        texts.append(text)
    assert any(text.count(r"\begin{tabular}") > text.count(r"\caption") for text in texts)
    log = pdflatex("\\clearpage\n".join(texts), r"\usepackage{rotating}", options)
    assert "Float too large" not in log and "Overfull" not in log


@pytest.mark.parametrize("style", [TableStyle(), TableStyle(bare=True)])
def test_a_table_that_cannot_fit_is_named(style):
    table = Table([""], [("x" * 120,)], [("a",)], [[Entry("1")]], name="wide", style=style)
    [warning] = typeset(table)[1]
    assert "wide will not fit a page of 4.77 by 7.6 inches" in warning


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("β₁", r"$\beta$\textsubscript{1}"),
        ("λ̂", r"$\hat{\lambda}$"),
        ("\N{SCRIPT SMALL L}₁⁻", r"$\ell$\textsubscript{1}\textsuperscript{$-$}"),
        ("x̄", r"\={x}"),
        ('a--b "q"', r"a-\/-b {\ttfamily\char34}q{\ttfamily\char34}"),
        ("''!`", r"'\/'!\textasciigrave{}"),
    ],
)
def test_characters_reach_latex_as_typed(text, spelled):
    assert latex(text) == spelled


def test_every_character_that_has_a_spelling_compiles(pdflatex):
    characters = [chr(code) for code in [*range(32, 0x400), *range(0x1D00, 0x2300)]]
    accented = [f"{base}{mark}" for base in "aλ1" for mark in map(chr, range(0x300, 0x310))]
    assert "Missing character" not in pdflatex("\n".join(map(latex, characters + accented)))


@pytest.mark.parametrize("bare", [False, True])
def test_latex_marks_recorded_results_and_keeps_the_details_in_a_comment(pdflatex, bare):
    about = {"origin_mark": "Recorded results.", "origin_note": "At commit 1234567,\non a PC."}
    table = Table([""], [("x",)], [("a",)], [[Entry("1")]], style=TableStyle(bare=bare), **about)
    comment, rest = typeset(table)[0].split("\n", 1)
    assert comment == "% At commit 1234567, on a PC."
    assert "Recorded results." in rest and "commit" not in rest
    pdflatex(typeset(table)[0])
