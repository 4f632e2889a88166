"""A laid-out table, and its Markdown and CSV forms."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby, zip_longest
from typing import Any

import pandas as pd

from bench.compose.formulas import as_typed
from bench.compose.schema import TableStyle
from bench.render.escape import markdown
from bench.render.tables.latex import typeset

# Beyond this many columns, a standard error goes on the line below its estimate.
INLINE_COLUMNS = 5
LONG_ENTRIES = 1000
# A longer name of an axis is written once, where a shorter one is repeated, as in `n = 100`.
SHORT_NAME = 8


@dataclass(frozen=True)
class Entry:
    text: str = ""
    error: str = ""
    paper: str = ""
    bold: bool = False
    differs: bool = False
    # The estimate and its error, or a count.
    numbers: tuple[float, ...] = ()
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
    title: str = ""
    legend: list[str] = field(default_factory=list)
    # It sums up the settings, so the terminal prints it last, and in place of long tables.
    is_overview: bool = False
    # For each level of the columns, the name of the axis whose values it has, if it needs one.
    axes: list[str] = field(default_factory=list)
    # The name of the table that this is a panel of, and the panel's label in each dimension.
    whole: str = ""
    panel: dict[str, str] = field(default_factory=dict)
    panel_title: str = ""
    label: str = ""
    style: TableStyle = field(default_factory=TableStyle)

    @classmethod
    def of_text(
        cls, frame: pd.DataFrame, labels: int = 1, caption: str = "", **about: Any
    ) -> "Table":
        """Show a DataFrame as it is, with its first columns as row labels."""
        rows = frame.astype(str).fillna("").to_numpy().tolist()
        entries = [[Entry(text) for text in row[labels:]] for row in rows]
        columns: list[tuple[str, ...]] = [(str(column),) for column in frame.columns[labels:]]
        stubs = [tuple(row[:labels]) for row in rows]
        return cls(list(frame.columns[:labels]), stubs, columns, entries, title=caption, **about)

    @property
    def caption(self) -> str:
        return f"{self.title.rstrip('.')} ({self.panel_title})" if self.panel_title else self.title

    @property
    def flat_caption(self) -> str:
        """The caption for forms that have no spanning headings, with the long names of axes."""
        names = ", ".join(self.long_axes)
        return f"{self.caption.rstrip('.')}. Columns: {names}" if names else self.caption

    @property
    def long_axes(self) -> list[str]:
        return [name for name in self.axes if len(name) > SHORT_NAME]

    @cached_property
    def has_paper(self) -> bool:
        return any(entry.paper for row in self.entries for entry in row)

    @property
    def is_long(self) -> bool:
        """Whether it is to be looked up in rather than read."""
        return len(self.rows) * len(self.columns) > LONG_ENTRIES

    @property
    def is_inline(self) -> bool:
        """Whether the errors stand beside their estimates."""
        if self.style.errors == "auto":
            return len(self.columns) <= INLINE_COLUMNS
        return self.style.errors != "below"

    @property
    def stub(self) -> list[str]:
        """The headings of the columns that label the lines."""
        return [*self.row_headings, ""] if self.has_paper else self.row_headings

    @property
    def notes(self) -> str:
        differs = any(entry.differs for row in self.entries for entry in row)
        return " ".join([*self.legend, "† Differs from ours."] if differs else self.legend)

    def without_paper(self) -> "Table":
        if not self.has_paper:
            return self
        ours = [[replace(entry, paper="", differs=False) for entry in row] for row in self.entries]
        return replace(self, entries=ours)

    def part(self, rows: list[int] | None = None, columns: list[int] | None = None) -> "Table":
        """Keep some rows or columns, with the errors where the whole table has them."""
        down, across = rows or range(len(self.rows)), columns or range(len(self.columns))
        return replace(
            self,
            rows=[self.rows[j] for j in down],
            columns=[self.columns[k] for k in across],
            entries=[[self.entries[j][k] for k in across] for j in down],
            style=replace(self.style, errors="beside" if self.is_inline else "below"),
        )

    def column_labels(self, without: Container[str] = ()) -> list[list[str]]:
        """Label each column at each level, with the names of the axes but for those `without`."""
        return [
            [
                f"{name} = {value}" if name and value and name not in without else value
                for name, value in zip_longest(self.axes, column)
            ]
            for column in self.columns
        ]

    def header(self) -> list[list[TableCell]]:
        """Lay out the lines of headings. Equal neighbours span, and so does an axis's name."""
        spanning = [*self.long_axes, *self.axes[-1:]]
        columns = self.column_labels(without=spanning)
        for level, name in reversed(list(enumerate(self.axes))):
            if name and name in spanning:
                columns = [[*c[:level], name if c[level] else "", *c[level:]] for c in columns]
        lines = []
        for level in range(1, len(columns[0])):
            spans = groupby(column[:level] for column in columns)
            cells = [TableCell(labels[-1], span=len(list(same))) for labels, same in spans]
            lines.append([TableCell() for _ in self.stub] + cells)
        return [*lines, [TableCell(text) for text in [*self.stub, *(c[-1] for c in columns)]]]

    def flat_header(self, without: Container[str] = ()) -> list[str]:
        return [", ".join(filter(None, labels)) for labels in self.column_labels(without)]

    def body(self) -> list[list[TableCell]]:
        return [line for block in self.blocks() for line in block]

    def blocks(self, repeat: bool = False) -> Iterator[list[list[TableCell]]]:
        """Lay out each row's lines. Labels that the row above has are left out, unless `repeat`."""
        above: tuple = ()
        inline = self.is_inline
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
                errors = [TableCell(e.error and f"({e.error})", "faint") for e in entries]
                lines.append(blank + errors)
            if any(e.paper for e in entries):
                lines.append([*blank[1:], TableCell("paper", "faint"), *map(_printed, entries)])
            yield lines

    def to_markdown(self) -> str:
        lines = [
            [markdown(text) for text in [*self.stub, *self.flat_header(self.long_axes)]],
            [":--"] * len(self.stub) + ["--:"] * len(self.columns),
        ]
        for line in self.body():
            lines.append(
                [f"**{markdown(c.text)}**" if c.style == "bold" else markdown(c.text) for c in line]
            )
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        parts = [markdown(self.flat_caption), grid, markdown(self.notes)]
        return "\n\n".join(filter(None, parts)) + "\n"

    def to_latex(self) -> str:
        return typeset(self)[0]

    def to_frame(self) -> pd.DataFrame:
        """Give the unrounded numbers, each followed by its standard error, and any failures."""
        columns: list[tuple[str, list]] = []
        for k, name in enumerate(self.row_headings):
            columns.append((name, [as_typed(row[k]) for row in self.rows]))
        for k, name in enumerate(self.flat_header()):
            entries = [row[k] for row in self.entries]
            count = max((len(entry.numbers) for entry in entries), default=0)
            for j, title in enumerate([name, f"{name} s.e."][:count]):
                columns.append((title, [e.numbers[j] if e.numbers else None for e in entries]))
            if not count:
                columns.append((name, [entry.text for entry in entries]))
            if any(entry.failures for entry in entries):
                columns.append((f"{name} failures", [entry.failures for entry in entries]))
        frame: dict[str, list] = {}
        for name, values in columns:
            name = as_typed(name)
            while name in frame:
                name += " "
            frame[name] = values
        return pd.DataFrame(frame)


def _printed(entry: Entry) -> TableCell:
    if entry.differs:
        return TableCell(f"{entry.paper} †", "differs")
    return TableCell(entry.paper, "faint")
