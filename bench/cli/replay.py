"""Run one cell of a finished run in this process, where a debugger can reach it."""

import pdb
import traceback
from argparse import Namespace

from bench.errors import UsageError, unknown
from bench.plan.tasks import WARNINGS, Cell
from bench.render.run_folder import load
from bench.summarise.lookup import find_row, open_cell
from bench.summarise.results import Frames


def main(args: Namespace) -> int:
    results = load(args.folder)
    cell = find_cell(results, args.setting, args.method, args.replicate)
    record = find_row(results.provenance["rows"], cell["setting"], cell["method"], 0)
    with open_cell(results.config, record, cell["replicate"]) as (row, replicate):
        print(f"{row.setting.label}, {row.method}, replicate {replicate.number}", flush=True)
        try:
            values, _ = replicate.compute(Cell(row.job, row.metrics))
        except Exception:
            if not args.pdb:
                raise  # for whichever debugger runs this process
            traceback.print_exc()
            pdb.post_mortem()
            return 1
    for spec in row.metrics:
        print(f"{spec.label}: {values[spec.key]}")
    print(f"{WARNINGS}: {values[WARNINGS]}")
    return 0


def find_cell(
    results: Frames, setting: str | None, method: str | None, replicate: int | None
) -> dict:
    """Find the first failed cell that fits what is given, or else the first cell that does."""
    given = {"setting": setting, "method": method, "replicate": replicate}
    given = {name: value for name, value in given.items() if value is not None}
    rows = [dict(row) for row in results.provenance["rows"]]
    for name in given.keys() - {"replicate"}:
        known = [row[name] for row in rows]
        if given[name] not in known:
            raise unknown(name, given[name], known)
    if replicate is not None and replicate < 0:
        raise UsageError(f"replicates are numbered from 0, not {replicate}")
    cells = [
        *results.failures.to_dict("records"),
        *(row | {"replicate": replicate or 0} for row in rows),
    ]
    cell = next((cell for cell in cells if given.items() <= cell.items()), None)
    if cell is None:
        raise UsageError(f"the run in {results.folder} has no such cell")
    return cell
