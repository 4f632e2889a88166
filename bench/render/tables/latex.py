"""Write a table as LaTeX that fits its page: in smaller type, wrapped, or in parts."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING

from bench.compose.formulas import END, FORMULA, START
from bench.render.captions import sentences
from bench.render.escape import latex, needs_unicode_engine

if TYPE_CHECKING:
    from bench.render.tables.table import Table, TableCell

INCH = 72.27
# A column of a two-column article, in points. A wider table spans both.
COLUMN = 229
# LaTeX can hold only so many floats that wait for a page.
WAITING_FLOATS = 10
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
WIDE, BOLD = 0.78, 1.16
_WORD = re.compile(f"(?:{START}[^{END}]*{END}|[^ ])+")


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


TYPES = [Type(9, 6), Type(9, 4, 9), Type(8, 3, 6), Type(8, 3, 0)]
# A bare tabular has the size and the gaps of the user's document.
BARE_TYPES = [Type(10, 6), Type(10, 6, 6), Type(10, 6, 0)]


class Tabular:
    """A table in a type, with its labels wrapped and its columns measured."""

    def __init__(self, table: "Table", type: Type, room: float) -> None:
        self.table, self.type, self.stub = table, type, len(table.stub)
        header, body = table.header(), table.body()
        label_room = max(type.wrap, 0.4 * room / type.em / max(len(table.row_headings), 1))
        self.body = [
            [_wrap(cell, label_room) if k < self.stub else cell for k, cell in enumerate(line)]
            for line in body
        ]
        ems = [
            max((_ems(line[k]) for line in self.body), default=0) for k in range(len(header[-1]))
        ]
        self.header: list[list[TableCell]] = []
        gap = 2 * type.gap / type.em
        for line in reversed(header):
            wrapped, start = [], 0
            for cell in line:
                end = start + cell.span
                below = sum(ems[start:end]) + gap * (cell.span - 1)
                wrapped.append(_wrap(cell, max(below, type.wrap)))
                ems[end - 1] += max(_ems(wrapped[-1]) - below, 0)
                start = end
            self.header.insert(0, wrapped)
        self.widths = [type.em * own + 2 * type.gap for own in ems]
        self.width = sum(self.widths)

    def height(self, body: list[list["TableCell"]]) -> float:
        """Measure it in points, with these lines as its body."""
        return 20 + 5 * (len(self.header) - 1) + self.depth([*self.header, *body])

    def depth(self, lines: list[list["TableCell"]]) -> float:
        rows = (1 + max(cell.text.count("\n") for cell in line) for line in lines)
        return sum((self.type.points + 2) * count + 3 * (count - 1) for count in rows)

    def __str__(self) -> str:
        alignment = "l" * self.stub + "r" * len(self.table.columns)
        lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
        for line in self.header:
            lines += [self._line(line), *_rules(line)]
        lines += [r"\midrule", *map(self._line, self.body), r"\bottomrule", r"\end{tabular}"]
        return "\n".join(lines)

    def _line(self, line: list["TableCell"]) -> str:
        cells = []
        for k, cell in enumerate(line):
            parts = [re.sub(r"^-(?=\d)", "$-$", latex(part)) for part in cell.text.split("\n")]
            text, side = parts[0], "l" if k < self.stub else "c" if cell.span > 1 else "r"
            if parts[1:]:
                text = rf"\shortstack[{side}]{{\strut " + r"\\\strut ".join(parts) + "}"
            text = rf"\textbf{{{text}}}" if cell.style == "bold" else text
            cells.append(rf"\multicolumn{{{cell.span}}}{{c}}{{{text}}}" if cell.span > 1 else text)
        return " & ".join(cells) + r" \\"


def typeset(table: "Table") -> tuple[str, list[str]]:
    """Write a table's LaTeX, and a warning if it is not expected to fit."""
    style = table.style
    width, height = INCH * style.width, INCH * style.height
    width, height = (height, width) if style.turn else (width, height)
    tabular = _loosest(table, width)
    if style.bare:
        text, widest = f"{tabular}\n", tabular.width
        is_tall = tabular.height(tabular.body) > height
    else:
        parts = [tabular] if tabular.width <= width else _split_columns(tabular.table, width)
        widest = max(part.width for part in parts)
        text, is_tall = _floats(parts, width, height), False
    if widest <= width and not is_tall:
        return text, []
    size = f"{widest / INCH:.1f} inches wide" if widest > width else "too long"
    return text, [
        f"The LaTeX of {table.name} will not fit a page of {style.width:g} by {style.height:g} "
        f"inches: it is {size}. Shorten it, or set its width and height."
    ]


def _loosest(table: "Table", room: float) -> Tabular:
    """Find the loosest setting that fits, or else the tightest."""
    stacked = replace(table, style=replace(table.style, errors="below"))
    forms = [table, stacked] if table.style.errors == "auto" and table.is_inline else [table]
    for type in BARE_TYPES if table.style.bare else TYPES:
        for form in forms:
            if (tabular := Tabular(form, type, room)).width <= room:
                return tabular
    return tabular


def _split_columns(table: "Table", room: float) -> list[Tabular]:
    """Split into the fewest parts of like width, between spanning headings where that can be."""
    whole = Tabular(table, TYPES[-2], room)
    widths, free = whole.widths[whole.stub :], room - sum(whole.widths[: whole.stub])
    groups = [list(g) for _, g in groupby(range(len(widths)), lambda k: table.columns[k][0])]
    if any(sum(widths[k] for k in group) > free for group in groups):
        groups = [[k] for k in range(len(widths))]

    def packed(most: float) -> list[list[int]]:
        parts: list[list[int]] = []
        for group in groups:
            if not parts or sum(widths[k] for k in [*parts[-1], *group]) > most:
                parts.append([])
            parts[-1] += group
        return parts

    if free < min(widths):  # the labels of the rows fill the page, and splitting cannot help
        return [whole]
    count = len(packed(free))
    trials = (packed(free * share / 20) for share in range(10, 21))
    parts = [table.part(columns=part) for part in next(p for p in trials if len(p) == count)]
    tabulars = [Tabular(part, TYPES[-2], room) for part in parts]
    return [t if t.width <= room else Tabular(t.table, TYPES[-1], room) for t in tabulars]


def _split_rows(tabular: Tabular, width: float, room: float) -> Iterator[Tabular]:
    if tabular.height(tabular.body) <= room:
        yield tabular
        return
    rows: list[int] = []
    start, used = 0, tabular.height([])
    for k, block in enumerate(tabular.table.blocks()):
        depth = tabular.depth(tabular.body[start : (start := start + len(block))])
        if rows and used + depth > room - 24:  # the labels that a part repeats can be wrapped
            yield Tabular(tabular.table.part(rows=rows), tabular.type, width)
            rows, used = [], tabular.height([])
        rows.append(k)
        used += depth
    yield Tabular(tabular.table.part(rows=rows), tabular.type, width)


def _floats(parts: list[Tabular], width: float, height: float) -> str:
    """Stack the parts in floats of a page each, which share the table's number."""
    table, type = parts[0].table, parts[0].type
    spans = max(part.width for part in parts) > COLUMN and table.style.width > 4
    name = "sidewaystable" if table.style.turn else "table"
    name += "*" if spans else ""
    caption = sentences(table.caption, table.notes)
    caption_lines = 1 + (10.5 * _text_ems(caption) + 50) // (width if spans else min(width, COLUMN))
    room = max(height - 12 * caption_lines - 25, height / 3)
    pages: list[list[Tabular]] = []
    for part in (piece for each in parts for piece in _split_rows(each, width, room)):
        if not pages or sum(t.height(t.body) + 8 for t in [*pages[-1], part]) > room + 8:
            pages.append([])
        pages[-1].append(part)
    lines = []
    for k, page in enumerate(pages):
        lines += [rf"\begin{{{name}}}", r"\centering"]
        if k:
            lines.append(r"\addtocounter{table}{-1}\caption[]{Continued.}")
        elif caption:
            lines.append(rf"\caption{{{latex(caption)}}}")
            lines += [rf"\label{{{table.label}}}"] if table.label else []
        size = rf"\fontsize{{{type.points}}}{{{type.points + 2}}}\selectfont"
        lines.append(rf"\smallskip{size}\setlength{{\tabcolsep}}{{{type.gap}pt}}")
        lines += ["\n\\par\\medskip\n".join(map(str, page)), rf"\end{{{name}}}"]
        lines += [r"\clearpage"] if (k + 1) % WAITING_FLOATS == 0 else []
    return "\n".join([*lines, ""])


def _rules(line: list["TableCell"]) -> Iterator[str]:
    start = 1
    for cell in line:
        if cell.span > 1 and cell.text:
            yield rf"\cmidrule(lr){{{start}-{start + cell.span - 1}}}"
        start += cell.span


def _wrap(cell: "TableCell", room: float) -> "TableCell":
    lines: list[str] = []
    for word in _WORD.findall(cell.text.replace("\n", " ")):
        if lines and _text_ems(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return replace(cell, text="\n".join(lines))


def _ems(cell: "TableCell") -> float:
    return max(map(_text_ems, cell.text.split("\n"))) * (BOLD if cell.style == "bold" else 1)


@lru_cache(maxsize=10_000)
def _text_ems(text: str) -> float:
    """Estimate a text's width. In a formula, each command counts as one wide character."""
    text = FORMULA.sub(lambda match: _visible(match[1]), re.sub(r"^-(?=\d)", "=", text))
    # pdfLaTeX prints the code point of a character that it lacks.
    return sum(EMS.get(c) or (4.3 if needs_unicode_engine(c) else WIDE) for c in text)


def _visible(formula: str) -> str:
    formula = re.sub(
        r"\\(math[a-z]+|text|operatorname|boldsymbol|hat|bar|tilde)\b|[{}^_]", "", formula
    )
    formula = re.sub(r"\\(log|exp|min|max|sup|inf|lim|arg|det|dim|sin|cos|tan)\b", r"\1 ", formula)
    return re.sub(r"[-+=<>]", " = ", re.sub(r"\\([a-zA-Z]+|.)", "M", formula))
