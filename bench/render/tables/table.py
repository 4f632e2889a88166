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

# Beyond this many columns, a standard error goes on the line below its estimate.
INLINE_COLUMNS = 5
LONG_ENTRIES = 1000
# A longer name of an axis is written once, where a shorter one is repeated, as in `n = 100`.
SHORT_NAME = 8
# What a CSV file adds to a column's name for each `spread`.
SPREAD_NAMES = {"mcse": "s.e.", "sd": "s.d.", "robust_sd": "robust s.d."}


@dataclass(frozen=True)
class Entry:
    """One result: its text, what stands in parentheses beside it, and the paper's value."""

    text: str = ""
    error: str = ""
    paper: str = ""
    bold: bool = False
    differs: bool = False
    # The estimate, its standard error and any other spread; or a count.
    numbers: tuple[float, ...] = ()
    failures: int = 0


@dataclass(frozen=True)
class TableCell:
    """One place in a table's grid."""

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
    # For each line of the headings, the name of the axis whose values it has, if it needs one.
    axes: list[str] = field(default_factory=list)
    # The name of the table that this is a panel of, and the panel's label in each dimension.
    whole: str = ""
    panel: dict[str, str] = field(default_factory=dict)
    panel_title: str = ""
    # It replaces the caption that is made of the two titles.
    own_caption: str = ""
    # In LaTeX. One that the study did not choose may also be that of another run's table.
    label: str = ""
    has_own_label: bool = False
    # That results were recorded and not computed: in a few words, and in full.
    origin_mark: str = ""
    origin_note: str = ""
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
        if self.own_caption:
            return self.own_caption
        if self.panel_title:
            return f"{self.title.rstrip('.')} ({self.panel_title})"
        return self.title

    @property
    def flat_caption(self) -> str:
        """The caption for forms that have no spanning headings, with the long names of axes."""
        if not self.long_axes:
            return self.caption
        return f"{self.caption.rstrip('.')}. Columns: {', '.join(self.long_axes)}"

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
        return self.notes_with(self.origin_note)

    def notes_with(self, origin: str) -> str:
        """Join the legend, a sentence on where the results come from, and the paper's mark."""
        notes = [*self.legend, origin]
        if any(entry.differs for row in self.entries for entry in row):
            notes.append("† Differs from ours.")
        return " ".join(filter(None, notes))

    def without_paper(self) -> "Table":
        if not self.has_paper:
            return self
        ours = [[replace(entry, paper="", differs=False) for entry in row] for row in self.entries]
        return replace(self, entries=ours)

    def part(self, rows: list[int] | None = None, columns: list[int] | None = None) -> "Table":
        """Keep some rows or columns, with the errors where the whole table has them."""
        down = rows or range(len(self.rows))
        across = columns or range(len(self.columns))
        return replace(
            self,
            rows=[self.rows[j] for j in down],
            columns=[self.columns[k] for k in across],
            entries=[[self.entries[j][k] for k in across] for j in down],
            style=replace(self.style, errors="beside" if self.is_inline else "below"),
        )

    def column_labels(self, without: Container[str] = ()) -> list[list[str]]:
        """Give each column's labels, with the names of the axes but for those `without`."""

        def named(name: str | None, value: str) -> str:
            if name and value and name not in without:
                return f"{name} = {value}"
            return value

        return [[named(*pair) for pair in zip_longest(self.axes, c)] for c in self.columns]

    def header(self) -> list[list[TableCell]]:
        """Lay out the lines of headings. Equal neighbours span, and so does an axis's name."""
        spanning = [*self.long_axes, *self.axes[-1:]]
        columns = self.column_labels(without=spanning)
        for depth, name in reversed(list(enumerate(self.axes))):
            if name and name in spanning:
                for labels in columns:
                    labels.insert(depth, name if labels[depth] else "")
        lines = []
        for depth in range(1, len(columns[0])):
            spans = groupby(labels[:depth] for labels in columns)
            cells = [TableCell(labels[-1], span=len(list(same))) for labels, same in spans]
            lines.append([TableCell() for _ in self.stub] + cells)
        last_line = [*self.stub, *(labels[-1] for labels in columns)]
        return [*lines, [TableCell(text) for text in last_line]]

    def flat_header(self, without: Container[str] = ()) -> list[str]:
        return [", ".join(filter(None, labels)) for labels in self.column_labels(without)]

    def body(self) -> list[list[TableCell]]:
        return [line for block in self.blocks() for line in block]

    def blocks(self, repeat: bool = False) -> Iterator[list[list[TableCell]]]:
        """Lay out each row's lines. Labels that the row above has are left out, unless `repeat`."""
        above: tuple = ()
        for labels, entries in zip(self.rows, self.entries, strict=True):
            stub = []
            for k, label in enumerate(labels, 1):
                is_repeated = not repeat and labels[:k] == above[:k]
                stub.append(TableCell("" if is_repeated else label))
            above = labels
            yield self._lines(stub, entries)

    def _lines(self, stub: list[TableCell], entries: list[Entry]) -> list[list[TableCell]]:
        """Lay out one row: our estimates, and below them any errors and the paper's values."""
        if self.has_paper:
            stub = [*stub, TableCell("ours", "faint")]
        blank = [TableCell() for _ in stub]
        is_inline = self.is_inline
        lines = [stub + [_ours(entry, is_inline) for entry in entries]]
        if not is_inline and any(entry.error for entry in entries):
            lines.append(blank + [TableCell(e.error and f"({e.error})", "faint") for e in entries])
        if any(entry.paper for entry in entries):
            lines.append([*blank[1:], TableCell("paper", "faint"), *map(_printed, entries)])
        return lines

    def to_markdown(self) -> str:
        lines = [
            [markdown(text) for text in [*self.stub, *self.flat_header(self.long_axes)]],
            [":--"] * len(self.stub) + ["--:"] * len(self.columns),
            *([_as_markdown(cell) for cell in line] for line in self.body()),
        ]
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        parts = [markdown(self.flat_caption), grid, markdown(self.notes)]
        return "\n\n".join(filter(None, parts)) + "\n"

    def to_frame(self) -> pd.DataFrame:
        """Give the unrounded numbers, each followed by its standard error, and any failures."""
        frame: dict[str, list] = {}
        for name, values in self._frame_columns():
            name = as_typed(name)
            while name in frame:
                name += " "
            frame[name] = values
        return pd.DataFrame(frame)

    def _frame_columns(self) -> Iterator[tuple[str, list]]:
        for k, name in enumerate(self.row_headings):
            yield name, [as_typed(row[k]) for row in self.rows]
        for k, name in enumerate(self.flat_header()):
            entries = [row[k] for row in self.entries]
            count = max((len(entry.numbers) for entry in entries), default=0)
            titles = [name, f"{name} s.e.", f"{name} {SPREAD_NAMES[self.style.spread]}"]
            for j in range(count):
                yield titles[j], [e.numbers[j] if e.numbers else None for e in entries]
            if not count:
                yield name, [entry.text for entry in entries]
            if any(entry.failures for entry in entries):
                yield f"{name} failures", [entry.failures for entry in entries]


def _ours(entry: Entry, is_inline: bool) -> TableCell:
    text = entry.text
    if entry.error and is_inline:
        text += f" ({entry.error})"
    return TableCell(text, "bold" if entry.bold else "")


def _as_markdown(cell: TableCell) -> str:
    text = markdown(cell.text)
    return f"**{text}**" if cell.style == "bold" else text


def _printed(entry: Entry) -> TableCell:
    if entry.differs:
        return TableCell(f"{entry.paper} †", "differs")
    return TableCell(entry.paper, "faint")
