"""A laid-out table, and its Markdown, LaTeX and CSV forms."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import Any

import pandas as pd

from bench.render.escape import latex, markdown

# Beyond this many columns, a standard error goes on the line below its estimate.
INLINE_COLUMNS = 5
LONG_ENTRIES = 1000


@dataclass(frozen=True)
class Entry:
    text: str = ""
    error: str = ""
    paper: str = ""
    bold: bool = False
    differs: bool = False
    numbers: tuple[float, float] | None = None
    failures: int = 0


@dataclass(frozen=True)
class TableCell:
    text: str = ""
    style: str = ""  # "", "bold", "faint" or "differs"
    span: int = 1


@dataclass
class Table:
    """Entries with a tuple of labels for each row and column."""

    row_headings: list[str]
    rows: list[tuple[str, ...]]
    columns: list[tuple[str, ...]]
    entries: list[list[Entry]]
    name: str = "table"
    caption: str = ""
    legend: list[str] = field(default_factory=list)
    # It sums up the settings, so the terminal prints it last, and in place of long tables.
    is_overview: bool = False

    @classmethod
    def of_text(cls, frame: pd.DataFrame, labels: int = 1, **about: Any) -> "Table":
        """Show a DataFrame as it is, with its first columns as row labels."""
        rows = frame.astype(str).fillna("").to_numpy().tolist()
        entries = [[Entry(text) for text in row[labels:]] for row in rows]
        columns: list[tuple[str, ...]] = [(str(column),) for column in frame.columns[labels:]]
        stubs = [tuple(row[:labels]) for row in rows]
        return cls(list(frame.columns[:labels]), stubs, columns, entries, legend=[], **about)

    @cached_property
    def has_paper(self) -> bool:
        return any(entry.paper for row in self.entries for entry in row)

    @property
    def is_long(self) -> bool:
        """Whether it is to be looked up in rather than read."""
        return len(self.rows) * len(self.columns) > LONG_ENTRIES

    @property
    def stub(self) -> list[str]:
        """The headings of the columns that label the lines."""
        return [*self.row_headings, ""] if self.has_paper else self.row_headings

    @property
    def notes(self) -> str:
        differs = any(entry.differs for row in self.entries for entry in row)
        return " ".join([*self.legend, "† Differs from ours."] if differs else self.legend)

    def without_paper(self) -> "Table":
        ours = [[replace(entry, paper="", differs=False) for entry in row] for row in self.entries]
        return replace(self, entries=ours)

    def header(self) -> list[list[TableCell]]:
        """Lay out one line for each level of the columns. Equal neighbours span."""
        lines = []
        for level in range(1, len(self.columns[0])):
            spans = groupby(column[:level] for column in self.columns)
            cells = [TableCell(labels[-1], span=len(list(same))) for labels, same in spans]
            lines.append([TableCell() for _ in self.stub] + cells)
        return [*lines, [TableCell(text) for text in [*self.stub, *(c[-1] for c in self.columns)]]]

    def flat_header(self) -> list[str]:
        return [", ".join(filter(None, column)) for column in self.columns]

    def body(self) -> list[list[TableCell]]:
        return [line for block in self.blocks() for line in block]

    def blocks(self, repeat: bool = False) -> Iterator[list[list[TableCell]]]:
        """Lay out each row's lines. Labels that the row above has are left out, unless `repeat`."""
        above: tuple = ()
        inline = len(self.columns) <= INLINE_COLUMNS
        for labels, entries in zip(self.rows, self.entries, strict=True):
            first = [
                TableCell("" if labels[:k] == above[:k] else label)
                for k, label in enumerate(labels, 1)
            ]
            above = () if repeat else labels
            if self.has_paper:
                first.append(TableCell("ours", "faint"))
            for e in entries:
                text = f"{e.text} ({e.error})" if e.error and inline else e.text
                first.append(TableCell(text, "bold" if e.bold else ""))
            lines, blank = [first], [TableCell() for _ in self.stub]
            if not inline and any(e.error for e in entries):
                lines.append(
                    blank + [TableCell(e.error and f"({e.error})", "faint") for e in entries]
                )
            if any(e.paper for e in entries):
                theirs = [
                    TableCell(f"{e.paper} †", "differs")
                    if e.differs
                    else TableCell(e.paper, "faint")
                    for e in entries
                ]
                lines.append([*blank[1:], TableCell("paper", "faint"), *theirs])
            yield lines

    def to_markdown(self) -> str:
        lines = [
            [markdown(text) for text in [*self.stub, *self.flat_header()]],
            [":--"] * len(self.stub) + ["--:"] * len(self.columns),
        ]
        for line in self.body():
            lines.append(
                [f"**{markdown(c.text)}**" if c.style == "bold" else markdown(c.text) for c in line]
            )
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return (
            "\n\n".join(filter(None, [markdown(self.caption), grid, markdown(self.notes)])) + "\n"
        )

    def to_latex(self) -> str:
        """Write a table environment that needs the package booktabs alone."""
        caption = latex(f"{self.caption.rstrip('.')}. {self.notes}".strip(". ") + ".")
        alignment = "l" * len(self.stub) + "r" * len(self.columns)
        size = r"\small" if len(alignment) < 9 else r"\footnotesize\setlength{\tabcolsep}{3pt}"
        lines = [r"\begin{table}", r"\centering" + size, rf"\caption{{{caption}}}"]
        lines += [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
        for line in self.header():
            lines += [_latex_line(line), *_latex_rules(line)]
        lines += [r"\midrule", *map(_latex_line, self.body())]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table}", ""])

    def to_frame(self) -> pd.DataFrame:
        """Give the unrounded numbers, each followed by its standard error, and any failures."""
        stub = len(self.row_headings)
        columns = [[labels[k] for labels in self.rows] for k in range(stub)]
        names = list(self.row_headings)
        for k, name in enumerate(self.flat_header()):
            entries = [row[k] for row in self.entries]
            if any(entry.numbers for entry in entries):
                names += [name, f"{name} s.e."]
                columns += zip(*(entry.numbers or (None, None) for entry in entries), strict=True)  # type: ignore[arg-type]
            else:
                names.append(name)
                columns.append([entry.text for entry in entries])
            if any(entry.failures for entry in entries):
                names.append(f"{name} failures")
                columns.append([entry.failures for entry in entries])  # type: ignore[misc]
        unique = [name + " " * names[:k].count(name) for k, name in enumerate(names)]
        return pd.DataFrame(dict(zip(unique, columns, strict=True)))


def _latex_line(line: list[TableCell]) -> str:
    cells = []
    for cell in line:
        text = latex(cell.text)
        text = f"$-${text[1:]}" if text[:1] == "-" and text[1:2].isdigit() else text
        text = rf"\textbf{{{text}}}" if cell.style == "bold" else text
        cells.append(rf"\multicolumn{{{cell.span}}}{{c}}{{{text}}}" if cell.span > 1 else text)
    return " & ".join(cells) + r" \\"


def _latex_rules(line: list[TableCell]) -> list[str]:
    rules, start = [], 1
    for cell in line:
        if cell.span > 1:
            rules.append(rf"\cmidrule(lr){{{start}-{start + cell.span - 1}}}")
        start += cell.span
    return rules
