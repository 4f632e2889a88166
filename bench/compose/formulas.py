"""Find and check the mathematics in a study's labels and captions.

A checked formula travels within ordinary text between two characters that Unicode reserves for
internal use. A dollar sign is then never more than a dollar sign, wherever the text comes from.
"""

# ruff: noqa: SIM905
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element

from bench.compose.schema import Study
from bench.errors import UsageError

START, END = "\ufdd0", "\ufdd1"
FORMULA = re.compile(f"{START}([^{START}{END}]*){END}")
_DOLLARS = re.compile(r"(\\\$)|\$((?:\\.|[^$\\])+)\$|\$", re.DOTALL)
_WORD = re.compile(f"(?:{START}[^{END}]*{END}|[^ ])+")
# The fields of tables, figures, marks and claims that a reader sees.
_TEXTS = ("caption", "x_label", "y_label", "text", "row", "column")

# What LaTeX, matplotlib and MathML all set. Only the first three can follow ^ or _ unbraced.
GREEK = """
alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi
varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi
Sigma Upsilon Phi Psi Omega
""".split()
SYMBOLS = """
ell infty partial nabla emptyset prime top perp star ast circ bullet
dagger pm mp times div cdot otimes oplus odot cup cap setminus wedge vee neg forall exists le leq
ge geq ll gg approx sim simeq equiv propto asymp prec succ preceq succeq in subset subseteq supset
supseteq mid parallel to rightarrow leftarrow Rightarrow Leftarrow leftrightarrow uparrow downarrow
""".split()
FONTS = "mathrm mathbf mathit mathsf mathtt mathcal mathbb text".split()
WITH_ARGUMENT = "hat widehat bar overline tilde widetilde dot ddot vec check sqrt".split()
WITH_ARGUMENT += ["boldsymbol", "operatorname"]
OTHERS = r"""
frac binom left right sum prod int log ln exp min max sup inf lim arg det dim sin cos tan Pr ne neq
notin mapsto langle rangle lfloor rfloor lceil rceil vert Vert lvert rvert lVert rVert dots ldots
cdots quad qquad , ; ! { } | % _ # $
""".split()
_COMMANDS = {*GREEK, *SYMBOLS, *FONTS, *WITH_ARGUMENT, *OTHERS, " "}
_COMMAND = re.compile(r"\\([a-zA-Z]+|.)", re.DOTALL)
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.", re.DOTALL)
_ARGUMENT_COUNTS = {rf"\{name}": 1 for name in [*FONTS, *WITH_ARGUMENT]}
_ARGUMENT_COUNTS |= {r"\frac": 2, r"\binom": 2}
_MATPLOTLIB_NAMES = {"le": "leq", "ge": "geq"} | {
    side + bar: bar for side in "lr" for bar in ("vert", "Vert")
}


def with_formulas(study: Study, methods: list[str]) -> Study:
    """Mark the formulas in all that the study file writes for a reader, if it has `math: true`."""
    if not study.math:
        return study

    def marked(item: Any) -> Any:
        texts: dict[str, Any] = {k: mark(text) for k, text in vars(item).items() if k in _TEXTS}
        if hasattr(item, "marks"):
            texts["marks"] = [replace(line, label=mark(line.label)) for line in item.marks]
        return replace(item, **texts)

    names = list(methods)
    for grid in study.grid:
        for axis, values in grid.items():
            # An axis with a dot sets a value, which can be a name in the data.
            if "." not in axis and isinstance(values, dict):
                names += map(str, values)
    labels = {name: name for name in map(str, names) if "$" in name} | study.labels
    return replace(
        study,
        title=mark(study.title),
        notes=list(map(mark, study.notes)),
        labels={key: mark(label) for key, label in labels.items()},
        style=marked(study.style),
        tables=list(map(marked, study.tables)),
        figures=list(map(marked, study.figures)),
        claims=list(map(marked, study.claims)),
    )


def mark(text: str) -> str:
    """Mark each ``$...$`` of a text as a formula, or refuse it."""

    def marked(match: re.Match) -> str:
        if match[1]:
            return "$"
        if not match[2]:
            raise UsageError(f"a $ in {text!r} has no partner; write \\$ for a dollar sign")
        reason = fault(match[2]) or _syntax_error(match[2])
        if reason:
            raise UsageError(f"{match[0]!r} is not plain mathematics: {reason}")
        return f"{START}{match[2]}{END}"

    return _DOLLARS.sub(marked, text)


def fault(formula: str) -> str | None:
    """Say why a formula is more than plain mathematics, or would stop LaTeX."""
    if not formula.isprintable():
        return "it has a control character; in YAML, put single quotes around a backslash"
    for name in _COMMAND.findall(formula):
        if name not in _COMMANDS:
            return f"\\{name} is not among the commands that can be used"
    odd = re.search(r"[^ -~]|[%#&$\"`\\]|\^\^", _COMMAND.sub(" ", formula))
    if odd:
        return f"it has {odd[0]}; use LaTeX's command for it, or put it outside the $ signs"
    for name in re.findall(r"[_^]\s*\\([a-zA-Z]+|.)", formula.replace(r"\_", " ")):
        if name not in (*GREEK, *SYMBOLS, *FONTS):
            return f"\\{name} needs braces around it, after ^ or _"
    if re.search(r"\\text(?!\s*\{[^\\^_{}]*\})", formula):
        return "\\text takes plain words in braces"
    if re.search(r"\^\s*(\{[^{}]*\}|\\[a-zA-Z]+|.)\s*'", formula):
        return "a prime must come before the superscript"
    return None


@cache
def _syntax_error(formula: str) -> str | None:
    from matplotlib.mathtext import MathTextParser  # slow to import, and few studies need it

    try:
        MathTextParser("path").parse(f"${for_matplotlib(formula)}$")
        for_mathml(formula)
    except Exception:  # latex2mathml's errors have no base class of their own
        return "a brace, an argument or an index is missing or doubled"
    return None


def for_matplotlib(formula: str) -> str:
    """Spell a formula for matplotlib, which lacks some synonyms and wants braces on arguments."""
    formula = _COMMAND.sub(lambda name: "\\" + _MATPLOTLIB_NAMES.get(name[1], name[1]), formula)
    return _with_braces(formula)


def for_mathml(formula: str) -> Element:
    from latex2mathml.converter import convert_to_element  # slow to import

    formula = re.sub(r"\\arg(?![a-zA-Z])", r"\\operatorname{arg}", formula)
    return convert_to_element(_with_braces(formula))


def _with_braces(formula: str) -> str:
    r"""Put braces around each argument that is one symbol, as both are in ``\frac12``."""
    written = []
    # For each brace that is open, how many arguments its last command still needs.
    needed = [0]
    for token in _TOKEN.findall(formula):
        if token == "{":
            needed[-1] = max(needed[-1] - 1, 0)
            needed.append(0)
        elif token == "}" and len(needed) > 1:
            needed.pop()
        elif token in _ARGUMENT_COUNTS:
            needed[-1] = _ARGUMENT_COUNTS[token]
        elif needed[-1] and token == " ":
            continue
        elif needed[-1] and (token.isalnum() or token[1:] in (*GREEK, *SYMBOLS)):
            needed[-1] -= 1
            token = f"{{{token}}}"
        else:
            needed[-1] = 0
        written.append(token)
    return "".join(written)


def convert_text(text: str, plain: Callable[[str], str], formula: Callable[[str], str]) -> str:
    """Apply one function to a text's formulas, and another to what is between them."""
    converted = []
    for k, part in enumerate(FORMULA.split(text)):
        # Checked again, since a name in the data could hold the two marks.
        is_formula = k % 2 == 1 and part and not fault(part)
        converted.append(formula(part) if is_formula else plain(part))
    return "".join(converted)


def words(text: str) -> list[str]:
    """Split a text at the spaces that are in no formula."""
    return _WORD.findall(text)


def as_typed(text: str) -> str:
    """Give formulas their dollar signs back, for CSV files and plain text."""
    return FORMULA.sub(r"$\1$", text)
