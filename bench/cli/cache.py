"""`selbench cache`: say what the store holds, and prune it."""

from argparse import Namespace
from collections import Counter

from bench.compose.schema import Study
from bench.compute.pruning import OUTDATED, STATES, UNCHECKED, Inventory
from bench.compute.store import open_store, store_file
from bench.errors import UsageError


def main(args: Namespace) -> int:
    folder = (args.folder or Study.cache).removeprefix("cache=")
    if not (file := store_file(folder)).is_file():
        if args.folder:
            raise UsageError(f"there is no store in {folder}")
        print(f"There is no store in {folder} yet: 0 cells.")
        return 0
    cells, sizes = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    with open_store(folder) as store:
        inventory = Inventory(store)
        for holding in inventory.holdings():
            cells[holding.state, holding.label] += holding.cells
            sizes[holding.state, holding.label] += holding.size
        print(f"{file} holds {cells.total()} cells in {file.stat().st_size / 1e6:.1f} MB.")
        for state, label in sorted(cells, key=lambda group: (STATES.index(group[0]), group[1])):
            count, size = cells[state, label], sizes[state, label] / 1e6
            print(f"{count:>9} cells {size:7.1f} MB  {state:<12} {label}")
        if any(state == UNCHECKED for state, _ in cells):
            print("Unchecked cells need a notebook, or a folder that is gone. They are kept.")
        outdated = sum(count for (state, _), count in cells.items() if state == OUTDATED)
        if args.prune:
            inventory.prune()
            print(
                f"Removed {outdated} cells. The store now takes {file.stat().st_size / 1e6:.1f} MB."
            )
        elif outdated:
            print(f"The present code cannot use {outdated} of them; --prune removes those.")
    return 0
