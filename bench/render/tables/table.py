"""A laid-out table, and its Markdown, LaTeX and CSV forms."""

from dataclasses import dataclass, field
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
        """A table that shows a DataFrame as it is, with its first columns as row labels."""
        rows = frame.astype(str).fillna("").to_numpy().tolist()
        entries = [[Entry(text) for text in row[labels:]] for row in rows]
        columns: list[tuple[str, ...]] = [(str(column),) for column in frame.columns[labels:]]
        stubs = [tuple(row[:labels]) for row in rows]
        return cls(list(frame.columns[:labels]), stubs, columns, entries, legend=[], **about)

    @property
    def has_paper(self) -> bool:
        return any(entry.paper for row in self.entries for entry in row)

    @property
    def is_long(self) -> bool:
        """To be looked up in rather than read, so that a report puts it after the figures."""
        return len(self.rows) * len(self.columns) > LONG_ENTRIES

    def stub_width(self, with_paper: bool) -> int:
        return len(self.row_headings) + with_paper

    def header(self, with_paper: bool = False) -> list[list[TableCell]]:
        """One line for each level of the columns; equal neighbours span."""
        lines, depth = [], len(self.columns[0])
        for level in range(depth):
            stub = self.row_headings if level == depth - 1 else [""] * len(self.row_headings)
            line = [TableCell(text) for text in [*stub, *[""] * with_paper]]
            for k, column in enumerate(self.columns):
                if (
                    k
                    and level < depth - 1
                    and column[: level + 1] == self.columns[k - 1][: level + 1]
                ):
                    line[-1] = TableCell(column[level], span=line[-1].span + 1)
                else:
                    line.append(TableCell(column[level]))
            lines.append(line)
        return lines

    def flat_header(self, with_paper: bool = False) -> list[str]:
        joined = (", ".join(filter(None, column)) for column in self.columns)
        return [*self.row_headings, *[""] * with_paper, *joined]

    def body(self, with_paper: bool = False) -> list[list[TableCell]]:
        return [line for block in self.blocks(with_paper) for line in block]

    def blocks(self, with_paper: bool = False, repeat: bool = False) -> list[list[list[TableCell]]]:
        """The lines of each row. Labels that the row above has are left out, unless `repeat`."""
        blocks, above = [], ()
        inline = len(self.columns) <= INLINE_COLUMNS
        for labels, entries in zip(self.rows, self.entries, strict=True):
            stub = [
                TableCell("" if labels[: k + 1] == above[: k + 1] else t)
                for k, t in enumerate(labels)
            ]
            blank, above = [TableCell()] * len(labels), () if repeat else labels  # type: ignore[assignment]
            texts = [f"{e.text} ({e.error})" if e.error and inline else e.text for e in entries]
            ours = [TableCell(t, "bold" * e.bold) for t, e in zip(texts, entries, strict=True)]
            lines = [[*stub, *[TableCell("ours", "faint")] * with_paper, *ours]]
            if not inline and any(entry.error for entry in entries):
                errors = [TableCell(e.error and f"({e.error})", "faint") for e in entries]
                lines.append([*blank, *[TableCell()] * with_paper, *errors])
            if with_paper and any(entry.paper for entry in entries):
                theirs = [
                    TableCell(f"{e.paper} †", "differs")
                    if e.differs
                    else TableCell(e.paper, "faint")
                    for e in entries
                ]
                lines.append([*blank, TableCell("paper", "faint"), *theirs])
            blocks.append(lines)
        return blocks

    def notes(self, with_paper: bool = False) -> str:
        differs = with_paper and any(entry.differs for row in self.entries for entry in row)
        return " ".join([*self.legend, *["† Differs from ours."] * differs])

    def to_markdown(self, with_paper: bool = False) -> str:
        header, stub = self.flat_header(with_paper), self.stub_width(with_paper)
        lines = [list(map(markdown, header)), [":--"] * stub + ["--:"] * (len(header) - stub)]
        for line in self.body(with_paper):
            lines.append(
                [f"**{markdown(c.text)}**" if c.style == "bold" else markdown(c.text) for c in line]
            )
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        parts = [markdown(self.caption), grid, markdown(self.notes(with_paper))]
        return "\n\n".join(filter(None, parts)) + "\n"

    def to_latex(self, with_paper: bool = False) -> str:
        """A table environment that needs the package booktabs alone."""
        caption = latex(f"{self.caption.rstrip('.')}. {self.notes(with_paper)}".strip(". ") + ".")
        alignment = "l" * self.stub_width(with_paper) + "r" * len(self.columns)
        size = r"\small" if len(alignment) < 9 else r"\footnotesize\setlength{\tabcolsep}{3pt}"
        lines = [r"\begin{table}", r"\centering" + size, rf"\caption{{{caption}}}"]
        lines += [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
        for line in self.header(with_paper):
            lines += [_latex_line(line), *_latex_rules(line)]
        lines += [r"\midrule", *map(_latex_line, self.body(with_paper))]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table}", ""])

    def to_frame(self) -> pd.DataFrame:
        """Unrounded numbers, each followed by its standard error, and by its failures if any."""
        stub = len(self.row_headings)
        columns = [[labels[k] for labels in self.rows] for k in range(stub)]
        names = list(self.row_headings)
        for k, name in enumerate(self.flat_header()[stub:]):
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
