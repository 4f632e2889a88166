"""Print a run in the terminal."""

from collections.abc import Container, Iterable
from dataclasses import replace

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from bench.compose.formulas import as_typed
from bench.render.origin import origin_note
from bench.render.reports.findings import best_variants
from bench.render.reports.messages import (
    differing_values,
    failure_groups,
    failures_tally,
    has_failures,
    run_warnings,
    tallies,
)
from bench.render.reports.standing import standing_of
from bench.render.tables.build import build_tables
from bench.render.tables.table import Table
from bench.render.view import ResultsView
from bench.summarise.claims import HOLDS
from bench.summarise.compare import DIFFERS
from bench.summarise.results import Results

STYLES = {"": "", "bold": "bold", "faint": "dim", "differs": "bold red"}
MAX_LINES = 150
MAX_LISTED = 20


def console(stderr: bool = False) -> Console:
    """Make a console that prints text as it is: no markup, and no wrapping of paths."""
    plain = Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)
    if not plain.is_terminal:
        plain.width = max(plain.width, 160)
    return plain


def print_results(
    results: Results, newcomers: Iterable[str] = (), said: Container[str] = ()
) -> None:
    """Print a run, without the warnings already `said`, and then where the `newcomers` stand."""
    out, view = console(), ResultsView(results)
    tables = build_tables(view)
    if overviews := [table for table in tables if table.is_overview]:
        others = [table for table in tables if not table.is_overview]
        is_long = sum(len(table.body()) for table in others) > MAX_LINES
        tables = overviews if is_long else [*others, *overviews]
        if is_long:
            out.print("The tables of single settings are in the report.", style="dim")
    for table in tables[:MAX_LISTED]:
        print_table(table, out)
    for line in best_variants(view):
        out.print(as_typed(line))
    for line in differing_values(results)[:MAX_LISTED]:
        out.print(f"{DIFFERS}: {line}")
    for claim in results.claims.head(MAX_LINES).itertuples():
        evidence = f" [{claim.evidence}]" if claim.verdict != HOLDS else ""
        out.print(f"{claim.verdict}: {claim.claim}{evidence}")
    for line in run_warnings(results):
        if line not in said:
            out.print(line, style="dim")
    for group in failure_groups(results):
        about = group["cells"], group["traceback"].rstrip(), f"To debug it: {group['command']}"
        console(stderr=True).print(Text(group["headline"], "bold red"), *about, "", sep="\n")
    for line in filter(None, [origin_note(results.provenance), *tallies(results)]):
        out.print(line, style="bold")
    out.print(failures_tally(results), style="bold" if has_failures(results) else "dim")
    for method in newcomers:
        if lines := list(standing_of(method, view)):
            out.print(f"\nWhere {method} stands, by paired tests against each rival:", style="bold")
            out.print(*map(as_typed, lines), "", sep="\n")


def print_table(table: Table, out: Console) -> None:
    """Print a table in blocks of columns that fit the terminal, so that no digit is cut."""
    stub, body = len(table.stub), table.body()
    left_out = len(body) - MAX_LINES
    header = [*table.stub, *map("\n".join, table.column_labels(without=table.long_axes))]
    header = list(map(as_typed, header))
    body = [[replace(cell, text=as_typed(cell.text)) for cell in line] for line in body[:MAX_LINES]]
    widths = [
        2 + max(map(cell_len, [*title.split("\n"), *(line[k].text for line in body)]))
        for k, title in enumerate(header)
    ]
    blocks: list[list[int]] = [[]]
    for k in range(stub, len(header)):
        if blocks[-1] and sum(widths[j] for j in [*range(stub), *blocks[-1], k]) > out.width:
            blocks.append([])
        blocks[-1].append(k)
    out.print(as_typed(table.flat_caption), style="bold")
    for block in blocks:
        grid = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
        for k in [*range(stub), *block]:
            grid.add_column(
                Text(header[k]), justify="left" if k < stub else "right", overflow="fold"
            )
        for line in body:
            grid.add_row(
                *(Text(line[k].text, STYLES[line[k].style]) for k in [*range(stub), *block])
            )
        out.print(grid, soft_wrap=False)
    more = f" {left_out} more lines are in the files." if left_out > 0 else ""
    out.print(f"{as_typed(table.notes)}{more}\n", style="dim")
