"""Renew results/ in a clone. `make results` runs this module."""

import argparse
import secrets
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bench.api import show
from bench.audit.auditing import CHANGED, audit, packaged_plan
from bench.audit.judging import FAILING, SAME
from bench.compose.catalog import study_names
from bench.compose.modules import ROOT
from bench.compute.cells import Cells
from bench.compute.runner import compute
from bench.compute.store import open_store
from bench.errors import UsageError, unknown
from bench.metrics.answer import decode
from bench.plan.model import Plan
from bench.plan.recorded import metric_recipe, record_arguments, record_rows
from bench.plan.tasks import LOSS, WARNINGS
from bench.record import Record, RecordedCell, RecordError, pack_values, read_record
from bench.render.reports.scorecard import MARKER, score_of, write_scorecard
from bench.summarise.provenance import environment
from dgps.errors import DataUnavailableError

# The studies that have a record, with the overrides that it is made with.
STUDIES: dict[str, list[str]] = {name: [] for name in study_names() if "/" in name} | {
    "solar/table1": ["preset=budget"],
    "field/quick": ["reps=100"],
    "arena": [],
}
AUDIT_SECONDS = 5
# What reads well on a git host.
PAGES = ("README.md", "*.png", MARKER)


def main(words: list[str]) -> None:
    parser = argparse.ArgumentParser(description="Renew the record, and the pages in results/.")
    parser.add_argument("studies", nargs="*", help="by default, all that have a record")
    parser.add_argument(
        "--descriptions",
        action="store_true",
        help="renew only what the records say of their generators and methods",
    )
    args = parser.parse_args(words)
    for name in args.studies:
        if name not in STUDIES:
            raise unknown("study", name, STUDIES)
    names = args.studies or list(STUDIES)
    if args.descriptions:
        for name in names:
            print(renew_descriptions(name), flush=True)
        return
    seed = secrets.randbelow(10**6)
    print(f"Auditing with seed {seed}.")
    for name in names:
        for line in renew(name, STUDIES[name], seed):
            print(line, flush=True)
    write_pages(ROOT / "results")


def renew(name: str, overrides: list[str], seed: int) -> Iterator[str]:
    """Bring a study's record up to date, and say what is being done.

    The cells of new or changed rows are added. If the record then fails its audit, the study is
    run whole. The store lets either resume.
    """
    entries = list(audit([name], AUDIT_SECONDS, seed))
    if any(entry.detail == CHANGED for entry in entries):
        yield f"{name}: added {record_study(name, overrides, read_record(name))} cells."
        entries = list(audit([name], AUDIT_SECONDS, seed))
    yield from (str(entry) for entry in entries if entry.verdict != SAME)
    if any(entry.verdict in FAILING for entry in entries):
        yield f"{name}: recorded {record_study(name, overrides)} cells."
    else:
        yield renew_descriptions(name)
        yield f"{name}: kept, after an audit of {sum(bool(f.cell) for f in entries)} cells."


def renew_descriptions(name: str) -> str:
    """Plan a recorded study again, and keep what that finds out. No cell is computed or changed."""
    try:
        record = read_record(name)
        plan = packaged_plan(name, record.overrides)
    except UsageError as error:
        if isinstance(error, RecordError) or isinstance(error.__cause__, DataUnavailableError):
            return f"{name}: not described again, since {error}."
        raise
    if record_rows(plan) != record.rows:
        return f"{name}: not described again, since it has changed. Run make results."
    record.amend(**_descriptions(plan))
    return f"{name}: described again."


def _descriptions(plan: Plan) -> dict[str, Any]:
    """Give the fields of a record that planning finds out."""
    return {
        "skipped": plan.skipped,
        "notes": list(dict.fromkeys([*plan.data_warnings, *plan.warnings])),
        "descriptions": plan.descriptions,
        "true_variables": plan.true_variables,
        "arguments": record_arguments(plan.rows),
    }


def record_study(name: str, overrides: list[str], old: Record | None = None) -> int:
    """Record a study, with the cells of `old` that it still has. Return how many others it has."""
    origin = _origin()
    plan = packaged_plan(name, overrides)
    kept = _reusable_cells(plan, old) if old else {}
    cells = compute(replace(plan, rows=[row for row in plan.rows if row.job.recipe not in kept]))
    new = _computed_cells(cells)
    origin = {"finished": datetime.now(UTC).isoformat(timespec="seconds")} | origin
    additions = {}
    if old and kept:
        additions = {recipe: old.addition(recipe) for recipe in kept} | dict.fromkeys(new, origin)
        origin = old.origin
    Record(
        study=name,
        overrides=overrides,
        origin=origin,
        additions={recipe: later for recipe, later in additions.items() if later} or None,
        rows=record_rows(plan),
        **_descriptions(plan),
    ).write(kept | new)
    return cells.total


def _reusable_cells(plan: Plan, record: Record) -> dict[str, list[RecordedCell]]:
    """Find by recipe the recorded cells of the jobs that have all their replicates and metrics."""
    cells = Cells(replace(plan, records=[record]), None)
    reusable = {}
    for key, reps in cells.reps.items():
        if cells.recorded.count(key, reps) == reps:
            recipe = cells.jobs[key].recipe
            reusable[recipe] = record.cells[recipe][:reps]
    return reusable


def _computed_cells(cells: Cells) -> dict[str, list[RecordedCell]]:
    """Give a run's cells by recipe, as a record holds them."""
    plan = cells.plan
    failed = [each for own in cells.failures.values() for each in own.values()]
    if failed:
        raise UsageError(
            f"{plan.study.name} is not recorded, since a cell failed: {failed[0].error}"
        )
    # For each job, the name that each of its values has in the record, by its key.
    names: dict[str, dict[str, str]] = {key: {WARNINGS: WARNINGS, LOSS: LOSS} for key in cells.jobs}
    for row in plan.rows:
        names[row.job.key] |= {spec.key: metric_recipe(spec) for spec in row.metrics}
    recorded = {}
    with open_store(plan.study.cache) as store:
        for key, reps in cells.reps.items():
            recorded[cells.jobs[key].recipe] = [
                _recorded_cell(cells.values[key][n], names[key], answer)
                for n, answer in store.answers(key, 0, reps)
            ]
    return recorded


def _recorded_cell(values: dict[str, Any], names: dict[str, str], answer: bytes) -> RecordedCell:
    parts, _ = decode(answer)
    named = {name: values[key] for key, name in names.items() if key in values}
    return RecordedCell(pack_values(named), round(parts["runtime_"], 3), parts["moments"])


def write_pages(results: Path) -> None:
    """Render every record, with a scorecard for the papers and one for the field."""
    with TemporaryDirectory() as temporary:
        place = Path(temporary)
        scores: dict[Path, list] = {}
        for name in STUDIES:
            folder = place / _scorecard_of(name)
            shown = show(name, out=str(folder / name))
            scores.setdefault(folder, []).append(score_of(name, shown))
        for folder in scores.keys() - {place}:
            write_scorecard(scores[folder], folder)
        for folder in place.iterdir():
            shutil.rmtree(results / folder.name, ignore_errors=True)
        for pattern in PAGES:
            for page in place.rglob(pattern):
                copy = results / page.relative_to(place)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(page, copy)


def _scorecard_of(name: str) -> str:
    """Name the folder of the scorecard that a study is on. It is empty if there is none."""
    if name.startswith("field/"):
        return "field"
    return "reproduction" if "/" in name else ""


def _origin() -> dict[str, Any]:
    """Describe this machine and the commit, which has to hold all of the code."""
    command = ["git", "status", "--porcelain", "--", "bench", "conf", "dgps", "methods"]
    if subprocess.check_output(command, cwd=ROOT):
        raise UsageError("commit your changes first, since a record names the commit that gave it")
    found = environment(ROOT)
    commit = str(found["commit"]).removesuffix("-dirty")
    return {"commit": commit, "hardware": found["hardware"], "versions": found["versions"]}


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except UsageError as error:
        sys.exit(f"selbench: {error}")
