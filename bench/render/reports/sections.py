"""The sections of a methods section, and their LaTeX."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from bench.render.escape import latex

TITLE = "What was done (ADEMP)"
SOURCE = "The headings follow Morris, White and Crowther (2019)."
# The shares of the line that the columns of a table take, by their number.
WIDTHS = {2: (0.25, 0.72), 3: (0.17, 0.23, 0.54)}


@dataclass(frozen=True)
class Section:
    heading: str
    text: str
    items: list[str] = field(default_factory=list)
    # Each table of text, by the sentences that lead to it.
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def to_latex(sections: list[Section]) -> str:
    """Write paragraphs for a section of one's own. They need no package."""
    lines = [f"% {SOURCE}", r"\begingroup\sloppy"]
    for section in sections:
        lines += ["", rf"\paragraph{{{section.heading}.}}", latex(section.text)]
        if section.items:
            items = [rf"\item {latex(item)}" for item in section.items]
            lines += [r"\begin{itemize}\raggedright", *items, r"\end{itemize}"]
        for introduction, table in section.tables.items():
            lines += ["", latex(introduction), *_latex_table(table)]
    return "\n".join([*lines, r"\par\endgroup"]) + "\n"


def _latex_table(table: pd.DataFrame) -> list[str]:
    """Set each row as a line of boxes, since without a package a tabular cannot span pages."""

    def line(texts: Sequence[str]) -> str:
        boxes = (
            rf"\parbox[t]{{{width}\linewidth}}{{\raggedright\strut {_breakable(text)}\strut}}"
            for width, text in zip(WIDTHS[len(texts)], texts, strict=True)
        )
        return r"\noindent" + r"\hfill".join(boxes) + r"\par"

    rule = r"\hrule\smallskip"
    head = [r"\par\medskip{\small", rule, line(list(table)), r"\nopagebreak" + rule]
    body = [line(row) + r"\smallskip" for row in table.itertuples(index=False)]
    return [*head, *body, r"\hrule}\medskip"]


def _breakable(text: str) -> str:
    """Let a long name break after its dots and underscores."""
    return re.sub(r"(\.|\\_)(?=[A-Za-z])", r"\1\\allowbreak ", latex(text))
