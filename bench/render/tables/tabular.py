"""Write a table's grid as LaTeX's `tabular`, and estimate its size in a given type."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from bench.compose.formulas import FORMULA, words
from bench.render.escape import latex, needs_unicode_engine
from bench.render.tables.table import Table, TableCell

# In ems, the widths in Computer Modern, which is wider than the other usual fonts.
EMS = {
    character: ems
    for characters, ems in {
        "il.,:;'!|[]": 0.28,
        " fj-I": 0.34,
        "rst()": 0.4,
        "cez†": 0.45,
        "0123456789agos/*_$?": 0.5,
        "bdhknpquvxyJS": 0.56,
        "m%#": 0.84,
        "MW—": 1.03,
    }.items()
    for character in characters
}
# Any other character, and the code point that pdfLaTeX prints for one that it lacks.
OTHER_EMS = 0.78
CODE_POINT_EMS = 4.3
# How much wider bold type is.
BOLD = 1.16
# The rows' labels are wrapped only where they would take more than this share of the page.
LABELS_SHARE = 0.4
# In points: the three rules with their space, a rule under a spanning heading, the space between
# lines, and that between the parts of a wrapped cell.
RULES = 20
SPANNING_RULE = 5
LEADING = 2
WRAPPED_GAP = 3
_MINUS = re.compile(r"^-(?=\d)")

Line = list[TableCell]


@dataclass(frozen=True)
class Type:
    """How tightly a table is set."""

    points: int
    # The space on each side of a column, in points.
    gap: int
    # Labels are wrapped where they are wider than the numbers and than so many ems.
    wrap: float = math.inf

    @property
    def em(self) -> float:
        """In points. Small sizes have wider letters."""
        return {10: 10, 9: 9.25, 8: 8.5}[self.points]


class Tabular:
    """A table in a type, with its labels wrapped and its columns measured in points."""

    def __init__(self, table: Table, type: Type, page_width: float) -> None:
        self.table = table
        self.type = type
        self.stub = len(table.stub)
        per_label = LABELS_SHARE * page_width / type.em / max(len(table.row_headings), 1)
        longest_label = max(type.wrap, per_label)
        self.body = []
        for line in table.body():
            labels = [_wrap(cell, longest_label) for cell in line[: self.stub]]
            self.body.append(labels + line[self.stub :])
        columns = range(self.stub + len(table.columns))
        ems = [max((_ems(line[k]) for line in self.body), default=0) for k in columns]
        self.header: list[Line] = []
        for line in reversed(table.header()):
            self.header.insert(0, self._fit_headings(line, ems))
        self.widths = [type.em * own + 2 * type.gap for own in ems]
        self.width = sum(self.widths)

    def _fit_headings(self, line: Line, ems: list[float]) -> Line:
        """Wrap a line of headings to the columns below, and widen `ems` where it needs more."""
        gap = 2 * self.type.gap / self.type.em
        fitted = []
        start = 0
        for cell in line:
            end = start + cell.span
            below = sum(ems[start:end]) + gap * (cell.span - 1)
            wrapped = _wrap(cell, max(below, self.type.wrap))
            ems[end - 1] += max(_ems(wrapped) - below, 0)
            fitted.append(wrapped)
            start = end
        return fitted

    def height(self, body: list[Line]) -> float:
        """Measure it with these lines as its body."""
        rules = RULES + SPANNING_RULE * (len(self.header) - 1)
        return rules + self.depth([*self.header, *body])

    def depth(self, lines: list[Line]) -> float:
        """Measure the height of some lines."""
        depth = 0
        for line in lines:
            breaks = max(cell.text.count("\n") for cell in line)
            depth += (self.type.points + LEADING) * (breaks + 1) + WRAPPED_GAP * breaks
        return depth

    def to_latex(self, footnote: str = "") -> str:
        alignment = "l" * self.stub + "r" * len(self.table.columns)
        lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
        for line in self.header:
            lines += [self._line(line), *_rules(line)]
        lines += [r"\midrule", *map(self._line, self.body), r"\bottomrule"]
        if footnote:  # in a box of no width, so that it widens no column
            box = rf"\rlap{{\footnotesize {latex(footnote)}}}"
            lines.append(rf"\multicolumn{{{len(alignment)}}}{{l}}{{{box}}} \\")
        return "\n".join([*lines, r"\end{tabular}"])

    def _line(self, line: Line) -> str:
        cells = [_cell(cell, is_label=k < self.stub) for k, cell in enumerate(line)]
        return " & ".join(cells) + r" \\"


def _cell(cell: TableCell, is_label: bool) -> str:
    parts = [_MINUS.sub("$-$", latex(part)) for part in cell.text.split("\n")]
    text = r"\\\strut ".join(parts)
    if len(parts) > 1:
        side = "c" if cell.span > 1 else "r"
        if is_label:
            side = "l"
        text = rf"\shortstack[{side}]{{\strut {text}}}"
    if cell.style == "bold":
        text = rf"\textbf{{{text}}}"
    if cell.span > 1:
        text = rf"\multicolumn{{{cell.span}}}{{c}}{{{text}}}"
    return text


def _rules(line: Line) -> Iterator[str]:
    """Write the rule under each spanning heading."""
    start = 1
    for cell in line:
        if cell.span > 1 and cell.text:
            yield rf"\cmidrule(lr){{{start}-{start + cell.span - 1}}}"
        start += cell.span


def _wrap(cell: TableCell, most_ems: float) -> TableCell:
    lines: list[str] = []
    for word in words(cell.text.replace("\n", " ")):
        if lines and text_ems(f"{lines[-1]} {word}") <= most_ems:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return replace(cell, text="\n".join(lines))


def _ems(cell: TableCell) -> float:
    ems = max(map(text_ems, cell.text.split("\n")))
    return BOLD * ems if cell.style == "bold" else ems


@lru_cache(maxsize=10_000)
def text_ems(text: str) -> float:
    """Estimate a text's width. In a formula, each command counts as one wide character."""
    text = _MINUS.sub("=", text)  # which is as wide
    text = FORMULA.sub(lambda match: _visible(match[1]), text)
    return sum(map(_character_ems, text))


def _character_ems(character: str) -> float:
    if character in EMS:
        return EMS[character]
    return CODE_POINT_EMS if needs_unicode_engine(character) else OTHER_EMS


def _visible(formula: str) -> str:
    """Write plain text that is about as wide as a formula."""
    invisible = r"\\(math[a-z]+|text|operatorname|boldsymbol|hat|bar|tilde)\b|[{}^_]"
    functions = r"\\(log|exp|min|max|sup|inf|lim|arg|det|dim|sin|cos|tan)\b"
    formula = re.sub(invisible, "", formula)
    formula = re.sub(functions, r"\1 ", formula)
    formula = re.sub(r"\\([a-zA-Z]+|.)", "M", formula)
    return re.sub(r"[-+=<>]", " = ", formula)
