"""Write a run's tables, and put its tables and figures in the order of the report."""

from dataclasses import dataclass, field, replace
from itertools import compress, groupby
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
            name, label = f"{table.name}_vs_paper", f"{table.label}_vs_paper"
            forms.append(replace(table, name=name, label=label))
        for form in forms:
            text, problems = typeset(form)
            (folder / f"{form.name}.tex").write_text(text, encoding="utf-8")
            (folder / f"{form.name}.md").write_text(form.to_markdown(), encoding="utf-8")
            warnings += problems
    return warnings


def arrange(tables: list[Table], figures: list[Drawing], declared: set[str]) -> list[Exhibit]:
    """Number the exhibits, and put first the study's own short tables, and then the figures."""
    wholes = [list(panels) for _, panels in groupby(tables, lambda table: table.whole)]
    lengths = [sum(len(table.rows) + 1 for table in panels) for panels in wholes]
    own = [p[0].whole in declared or not p[0].is_overview for p in wholes]
    leading = sum(own) if sum(compress(lengths, own)) <= SHORT_ROWS or not figures else 0
    numbered = []
    for k, (panels, length) in enumerate(zip(wholes, lengths, strict=True)):
        notes = {table.notes for table in panels}
        legend = notes.pop() if len(notes) == 1 else ""
        is_folded = length > SHORT_ROWS and bool(k or figures)
        numbered.append(Exhibit(f"Table {k + 1}", panels[0].title, legend, None, panels, is_folded))
    drawn = [Exhibit(f"Figure {k}", f.title, f.legend, f) for k, f in enumerate(figures, 1)]
    return [*numbered[:leading], *drawn, *numbered[leading:]]
