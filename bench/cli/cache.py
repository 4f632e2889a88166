"""`selbench cache`: say what the store holds, and prune it."""

from argparse import Namespace
from collections import Counter
from pathlib import Path

from bench.compose.schema import Study
from bench.compute.pruning import OUTDATED, STATES, UNCHECKED, Holding, Inventory
from bench.compute.store import open_store, store_file
from bench.errors import UsageError


def main(args: Namespace) -> int:
    folder = (args.folder or Study.cache).removeprefix("cache=")
    file = store_file(folder)
    if not file.is_file():
        if args.folder:
            raise UsageError(f"there is no store in {folder}")
        print(f"There is no store in {folder} yet: 0 cells.")
        return 0
    with open_store(folder) as store:
        inventory = Inventory(store)
        holdings = inventory.holdings()
        print(f"{file} holds {sum(each.cells for each in holdings)} cells in {_size(file)}.")
        _print_by_method(holdings)
        if any(each.state == UNCHECKED for each in holdings):
            print("Unchecked cells need a notebook, or a folder that is gone. They are kept.")
        outdated = sum(each.cells for each in holdings if each.state == OUTDATED)
        if args.prune:
            inventory.prune()
            print(f"Removed {outdated} cells. The store now takes {_size(file)}.")
        elif outdated:
            print(f"The present code cannot use {outdated} of them; --prune removes those.")
    return 0


def _print_by_method(holdings: list[Holding]) -> None:
    cells: Counter[tuple[str, str]] = Counter()
    sizes: Counter[tuple[str, str]] = Counter()
    for holding in holdings:
        cells[holding.state, holding.label] += holding.cells
        sizes[holding.state, holding.label] += holding.size
    for state, label in sorted(cells, key=lambda group: (STATES.index(group[0]), group[1])):
        megabytes = sizes[state, label] / 1e6
        print(f"{cells[state, label]:>9} cells {megabytes:7.1f} MB  {state:<12} {label}")


def _size(file: Path) -> str:
    return f"{file.stat().st_size / 1e6:.1f} MB"
