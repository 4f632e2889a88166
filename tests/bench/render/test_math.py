"""Formulas are set as mathematics where the study asks for it, and all else stays text."""

from xml.etree import ElementTree

import pytest

from bench import UsageError
from bench.compose import formulas
from bench.compose.formulas import END, START, mark
from bench.render.escape import hypertext, latex, markdown, terminal
from bench.render.reports.run import write_files

KEYS = {
    "labels": {"fdr": r"Rate $\hat\beta_1 \le 1$", "A": r"$\ell_1$", "B": r"5\$ or 6\$"},
    "tables": [{"metrics": "fdr", "where": {"rho": 0, "level": 1}, "caption": "At $q^2$"}],
    "figures": [{"metrics": "fdr", "where": {"rho": 0, "level": 1}, "caption": "At $q^2$"}],
}


@pytest.mark.parametrize("math", [True, False])
def test_dollars_are_mathematics_only_with_the_key(restyled, tmp_path, math):
    results = restyled(**KEYS, math=math)
    write_files(results, tmp_path)
    table, page = ((tmp_path / name).read_text() for name in ("tables/table.tex", "report.html"))
    assert (r"Rate $\hat\beta_1 \le 1$" in table) == ("At $q^2$" in table) == math
    assert ("<msub><mi>ℓ</mi><mn>1</mn></msub>" in page) == ("$q^2$</" not in page) == math  # noqa: RUF001
    assert "http" not in page.split("base64")[0]
    [axes] = results.figure().axes
    first, second, _ = axes.get_xticklabels()
    assert first.get_parse_math() == axes.yaxis.label.get_parse_math() == math
    assert (first.get_text(), second.get_text()) == (r"$\ell_1$", r"5\$ or 6\$")
    assert "Rate $" in results.table().columns[1]
    for file in tmp_path.rglob("*.*"):
        assert file.suffix in (".png", ".pdf") or START not in file.read_text(), file


@pytest.mark.parametrize(
    "text",
    [
        *(r"$\input{a}$", r"$\write18{a}$", r"$\def\a{b}$", r"$\csname input\endcsname$"),
        *("$^^5cinput$", r"$\href{a}{b}$", r"$a \\ b$", "$a % b$", "$a & b$", "$$a$$", "5$"),
        *("$a}$", "${a$", "$a^b^c$", "$a^2'$", r"$\frac{a}$", r"$\left(a$", r"$a_\max$"),
        *(r"$\frac1$", r"$\frac1^2$", r"$\text{a_b}$", "$\beta$", "$β$"),
    ],
)
def test_what_is_not_plain_mathematics_is_refused(text):
    with pytest.raises(UsageError, match=r"not plain mathematics|no partner"):
        mark(text)


def test_nothing_escapes_from_a_formula():
    forged = f"{START}\\input{{a}}{END}"
    assert r"\input" not in latex(forged)
    page = hypertext(mark(r"<i> $\text{<script>} a<b$"))
    tags = {element.tag for element in ElementTree.fromstring(f"<p>{page}</p>").iter()}
    assert tags == {"p", "math", "mrow", "mtext", "mi", "mo"}
    assert not set("|<") & set(markdown(mark(r"$\|a\| < |b|$")))


def test_every_command_that_is_allowed_can_be_set(pdflatex):
    special = {"frac": "{a}{b}", "binom": "{a}{b}", "left": r"(a\right)"}
    examples = [f"a_\\{name} b" for name in [*formulas.GREEK, *formulas.SYMBOLS]]
    examples += [f"a_\\{name}{{B}}" for name in formulas.FONTS] + [r"\text{a-b}", r"a_\text{b-c}"]
    examples += [f"\\{name}{{B}}" for name in formulas.WITH_ARGUMENT] + [r"\sqrt n \mathbf x"]
    examples += [f"a \\{n}{special.get(n, ' b')}" for n in formulas.OTHERS if n != "right"]
    texts = [mark(f"${' '.join(examples[k : k + 20])}$") for k in range(0, len(examples), 20)]
    assert not any("\\" in hypertext(text) for text in texts)
    pdflatex("\n\n".join(map(latex, texts)), r"\usepackage{amsmath,amssymb}")
    basic = [e for e in examples if not any(name in e for name in ("mathbb", "binom", "boldsym"))]
    pdflatex("\n\n".join(latex(f"{START}{example}{END}") for example in basic))


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (r"\|\hat\beta - \beta\|_2^2", "‖β̂\N{MINUS SIGN}β‖₂²"),
        (r"\sqrt{2\log p}", "√(2 log p)"),
        (r"\frac12 \log(n)", "1/2 log(n)"),
        (r"\frac\alpha{k+1} \le \max_j x", "\N{GREEK SMALL LETTER ALPHA}/(k+1) ≤ maxⱼ x"),
    ],
)
def test_the_terminal_shows_a_formula_in_symbols(formula, text):
    assert terminal(mark(f"At ${formula}$")) == f"At {text}"


def test_a_browser_gets_the_fonts_and_spaces_that_latex_sets():
    page = hypertext(mark(r"$\boldsymbol{\beta} \mathbf\Sigma \mathbf 1 \log p$"))
    letters = "".join(ElementTree.fromstring(page).itertext())
    assert letters.startswith(
        "\N{MATHEMATICAL BOLD ITALIC SMALL BETA}\N{MATHEMATICAL BOLD CAPITAL SIGMA}"
        "\N{MATHEMATICAL BOLD DIGIT ONE}"
    )
    assert '<mi>log</mi><mspace width="0.167em"></mspace><mi>p</mi>' in page
