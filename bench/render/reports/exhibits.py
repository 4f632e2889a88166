"""Write a run's tables, and put its tables and figures in the order of the report."""

from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

from bench.render.escape import write_csv
from bench.render.figures.save import Drawing
from bench.render.tables.latex import typeset
from bench.render.tables.table import Table

# Tables of up to so many rows in all come before the figures, and a longer table is folded.
SHORT_ROWS = 40


@dataclass(frozen=True)
class Exhibit:
    """A numbered figure, or a numbered table with all of its panels."""

    number: str
    title: str
    legend: str = ""
    figure: Drawing | None = None
    panels: list[Table] = field(default_factory=list)
    is_folded: bool = False

    @property
    def anchor(self) -> str:
        return self.number.lower().replace(" ", "-")


def write_tables(tables: list[Table], folder: Path) -> list[str]:
    """Write each table's files, and give the warnings about them."""
    folder.mkdir()
    warnings = []
    for table in tables:
        write_csv(table.to_frame(), folder / f"{table.name}.csv")
        forms = [table.without_paper()]
        if table.has_paper:
            name = f"{table.name}_vs_paper"
            forms.append(replace(table, name=name, label=f"{table.label}_vs_paper"))
        for form in forms:
            text, problems = typeset(form)
            (folder / f"{form.name}.tex").write_text(text, encoding="utf-8")
            (folder / f"{form.name}.md").write_text(form.to_markdown(), encoding="utf-8")
            warnings += problems
    return warnings


def arrange(tables: list[Table], figures: list[Drawing], declared: set[str]) -> list[Exhibit]:
    """Number the exhibits, and put first the study's own short tables, and then the figures."""
    numbered = []
    for k, (_, group) in enumerate(groupby(tables, lambda table: table.whole)):
        panels = list(group)
        notes = {table.notes_with(table.origin_mark) for table in panels}
        shared_notes = notes.pop() if len(notes) == 1 else ""
        opens_results = k == 0 and not figures
        is_folded = _length(panels) > SHORT_ROWS and not opens_results
        title = panels[0].title
        numbered.append(Exhibit(f"Table {k + 1}", title, shared_notes, None, panels, is_folded))
    drawn = [Exhibit(f"Figure {k}", f.title, f.legend, f) for k, f in enumerate(figures, 1)]

    own = [table for table in tables if table.whole in declared or not table.is_overview]
    leading = len({table.whole for table in own})
    if figures and _length(own) > SHORT_ROWS:
        leading = 0
    return [*numbered[:leading], *drawn, *numbered[leading:]]


def _length(panels: list[Table]) -> int:
    """Count the rows of some tables, with one for the headings of each."""
    return sum(len(table.rows) + 1 for table in panels)
