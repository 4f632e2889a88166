"""Run one cell of a finished run in this process, where a debugger can reach it."""

import pdb
import traceback
from argparse import Namespace
from pathlib import Path
from typing import Any

from bench.compose.study import compose
from bench.compute.worker import WARNINGS, Replicate
from bench.errors import UsageError, unknown
from bench.plan.model import Row
from bench.plan.planner import make_plan
from bench.plan.tasks import Task
from bench.render.run_folder import load


def main(args: Namespace) -> int:
    row, task = find_cell(args.folder, args.setting, args.method, args.replicate)
    print(f"{row.setting.label}, {row.method}, replicate {task.replicate}", flush=True)
    try:
        values = run_cell(row, task)
    except Exception:
        if not args.pdb:
            raise  # for whichever debugger runs this process
        traceback.print_exc()
        pdb.post_mortem()
        return 1
    for name, value in values.items():
        print(f"{name}: {value}")
    return 0


def find_cell(
    folder: str | Path, setting: str | None, method: str | None, replicate: int | None
) -> tuple[Row, Task]:
    """The first failed cell that fits what is given, or else the first cell that does."""
    results = load(folder)
    given = {"setting": setting, "method": method, "replicate": replicate}
    given = {name: value for name, value in given.items() if value is not None}
    rows = results.provenance["rows"]
    for name in given.keys() - {"replicate"}:
        if given[name] not in (known := [row[name] for row in rows]):
            raise unknown(name, given[name], known)
    if replicate is not None and replicate < 0:
        raise UsageError(f"replicates are numbered from 0, not {replicate}")
    cells = [
        *results.failures.to_dict("records"),
        *(row | {"replicate": replicate or 0} for row in rows),
    ]
    cell = next((cell for cell in cells if given.items() <= cell.items()), None)
    if cell is None:
        raise UsageError(f"the run in {folder} has no such cell")
    only = {"methods": [cell["method"]], "settings": [cell["setting"]]}
    plan = make_plan(compose(results.config | {"only": only}))
    row = next(row for row in plan.rows if row.setting.label == cell["setting"])
    return row, Task([row.job], cell["replicate"], plan.study.folder or ".")


def run_cell(row: Row, task: Task) -> dict[str, Any]:
    """The cell's metrics and warnings. Whatever the cell raises is not caught."""
    values = Replicate(task).cell(row.job)
    return {spec.label: values[spec.key] for spec in row.metrics} | {WARNINGS: values[WARNINGS]}
