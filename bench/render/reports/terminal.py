"""Print a run in the terminal."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table as RichTable
from rich.text import Text

from bench.prose import counted
from bench.render.escape import terminal
from bench.render.origin import origin_note
from bench.render.reports.messages import (
    best_variants,
    claim_line,
    differing_values,
    failure_groups,
    failures_tally,
    has_failures,
    run_warnings,
    tallies,
)
from bench.render.reports.standing import standings_of
from bench.render.results import Results
from bench.render.tables.table import Table, TableCell
from bench.summarise.compare import DIFFERS

STYLES = {"": "", "bold": "bold", "faint": "dim", "differs": "bold red"}
MAX_LINES = 150
MAX_LISTED = 20
COLUMN_GAP = 2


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
    out = console()
    view = results.view
    _print_tables(results.tables, out)
    for line in best_variants(view):
        out.print(terminal(line))
    differing = [f"{DIFFERS}: {line}" for line in differing_values(results)]
    _print_first(differing, MAX_LISTED, "value", out)
    claims = [claim_line(claim) for claim in results.claims.itertuples()]
    _print_first(claims, MAX_LINES, "claim", out)
    for line in run_warnings(results):
        if line not in said:
            out.print(line, style="dim")
    for group in failure_groups(results):
        about = group["cells"], group["traceback"].rstrip(), f"To debug it: {group['command']}"
        console(stderr=True).print(Text(group["headline"], "bold red"), *about, "", sep="\n")
    for line in filter(None, [origin_note(results.provenance), *tallies(results)]):
        out.print(line, style="bold")
    out.print(failures_tally(results), style="bold" if has_failures(results) else "dim")
    standings = list(standings_of(list(newcomers), view))
    if standings:
        out.print("", *map(terminal, standings), "", sep="\n")


def _print_tables(tables: list[Table], out: Console) -> None:
    """Print the overviews last, and alone if the other tables are long."""
    overviews = [table for table in tables if table.is_overview]
    others = [table for table in tables if not table.is_overview]
    if overviews and sum(len(table.body()) for table in others) > MAX_LINES:
        out.print("The tables of single settings are in the report.", style="dim")
        others = []
    tables = [*others, *overviews]
    for table in tables[:MAX_LISTED]:
        print_table(table, out)
    _print_rest(len(tables) - MAX_LISTED, "table", out)


def _print_first(lines: Sequence[str], most: int, noun: str, out: Console) -> None:
    for line in lines[:most]:
        out.print(line)
    _print_rest(len(lines) - most, noun, out)


def _print_rest(count: int, noun: str, out: Console) -> None:
    if count > 0:
        out.print(f"The report has {counted(count, f'more {noun}')}.", style="dim")


def print_table(table: Table, out: Console) -> None:
    """Print a table in blocks of columns that fit the terminal, so that no digit is cut."""
    stub = len(table.stub)
    labels = table.column_labels(without=table.long_axes)
    header = [terminal(text) for text in [*table.stub, *map("\n".join, labels)]]
    lines = table.body()
    body = [
        [replace(cell, text=terminal(cell.text)) for cell in line] for line in lines[:MAX_LINES]
    ]
    out.print(terminal(table.flat_caption), style="bold")
    for columns in _blocks(header, body, stub, out.width):
        grid = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
        for k in columns:
            justify: JustifyMethod = "left" if k < stub else "right"
            grid.add_column(Text(header[k]), justify=justify, overflow="fold")
        for line in body:
            grid.add_row(*(Text(line[k].text, STYLES[line[k].style]) for k in columns))
        out.print(grid, soft_wrap=False)
    notes = terminal(table.notes_with(table.origin_mark))
    if len(lines) > MAX_LINES:
        notes += f" {len(lines) - MAX_LINES} more lines are in the files."
    out.print(f"{notes}\n", style="dim")


def _blocks(
    header: list[str], body: list[list[TableCell]], stub: int, width: int
) -> list[list[int]]:
    """Share the columns among blocks of at most this width, each of which starts with the stub."""
    widths = []
    for k, title in enumerate(header):
        texts = [*title.split("\n"), *(line[k].text for line in body)]
        widths.append(max(map(cell_len, texts)) + COLUMN_GAP)
    blocks = [list(range(stub))]
    for k in range(stub, len(header)):
        has_entries = len(blocks[-1]) > stub
        if has_entries and sum(widths[j] for j in [*blocks[-1], k]) > width:
            blocks.append(list(range(stub)))
        blocks[-1].append(k)
    return blocks
