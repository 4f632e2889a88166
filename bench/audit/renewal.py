"""Renew results/ in a clone. `make results` runs this module, with any studies to confine it to."""

import secrets
import shutil
import subprocess
import sys
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bench.api import show
from bench.audit.auditing import FAILING, audit, packaged_plan
from bench.audit.judging import SAME
from bench.compose.catalog import study_names
from bench.compose.modules import ROOT
from bench.compute.cells import Cells
from bench.compute.runner import compute
from bench.compute.store import open_store
from bench.errors import UsageError, unknown
from bench.metrics.answer import decode
from bench.plan.recorded import metric_recipe, record_rows
from bench.plan.tasks import LOSS, WARNINGS
from bench.record import Record, RecordedCell, pack_values
from bench.render.reports.scorecard import MARKER, score_of, write_scorecard
from bench.summarise.provenance import environment

# The studies that have a record, with the overrides that it is made with.
STUDIES: dict[str, list[str]] = {name: [] for name in study_names() if "/" in name} | {
    "solar/table1": ["preset=budget"],
    "field/quick": ["reps=100"],
    "arena": [],
}
AUDIT_SECONDS = 5
# What reads well on a git host.
PAGES = ("README.md", "*.png", MARKER)


def main(names: list[str]) -> None:
    for name in set(names) - STUDIES.keys():
        raise unknown("study", name, STUDIES)
    print(f"Auditing with seed {(seed := secrets.randbelow(10**6))}.")
    for name in names or STUDIES:
        for line in renew(name, STUDIES[name], seed):
            print(line, flush=True)
    write_pages(ROOT / "results")


def renew(name: str, overrides: list[str], seed: int) -> Iterator[str]:
    """Record a study again if it fails its audit, and say what is being done.

    It is run whole, so that its runtimes come from one machine. The store lets it resume.
    """
    findings = list(audit([name], AUDIT_SECONDS, seed))
    yield from (str(finding) for finding in findings if finding.verdict != SAME)
    if any(finding.verdict in FAILING for finding in findings):
        origin = _origin()
        write_record(cells := compute(packaged_plan(name, overrides)), overrides, origin)
        yield f"{name}: recorded {cells.total} cells."
    else:
        yield f"{name}: kept, after an audit of {sum(bool(f.cell) for f in findings)} cells."


def write_record(cells: Cells, overrides: list[str], origin: dict[str, Any]) -> None:
    plan, recorded = cells.plan, dict[str, list[RecordedCell]]()
    if failed := [each for own in cells.failures.values() for each in own.values()]:
        raise UsageError(
            f"{plan.study.name} is not recorded, since a cell failed: {failed[0].error}"
        )
    names: dict[str, dict[str, str]] = {key: {WARNINGS: WARNINGS, LOSS: LOSS} for key in cells.jobs}
    for row in plan.rows:
        names[row.job.key] |= {spec.key: metric_recipe(spec) for spec in row.metrics}
    with open_store(plan.study.cache) as store:
        for key, reps in cells.reps.items():
            own = recorded[cells.jobs[key].recipe] = []
            for n, answer in store.answers(key, 0, reps):
                known, (parts, _) = cells.values[key][n], decode(answer)
                values = pack_values(
                    {name: known[k] for k, name in names[key].items() if k in known}
                )
                own.append(RecordedCell(values, round(parts["runtime_"], 3), parts["moments"]))
    Record(
        study=plan.study.name,
        overrides=overrides,
        origin={"finished": datetime.now(UTC).isoformat(timespec="seconds")} | origin,
        skipped=plan.skipped,
        notes=list(dict.fromkeys([*plan.data_warnings, *plan.warnings])),
        descriptions=plan.descriptions,
        true_variables=plan.true_variables,
        rows=record_rows(plan),
    ).write(recorded)


def write_pages(results: Path) -> None:
    """Render every record, with a scorecard for the papers and one for the field."""
    with TemporaryDirectory() as place:
        scores: dict[Path, list] = {}
        for name in STUDIES:
            group = "field" if name.startswith("field/") else "reproduction" * ("/" in name)
            shown = show(name, out=str((folder := Path(place, group)) / name))
            scores.setdefault(folder, []).append(score_of(name, shown))
        for folder in scores.keys() - {Path(place)}:
            write_scorecard(scores[folder], folder)
        for folder in Path(place).iterdir():
            shutil.rmtree(results / folder.name, ignore_errors=True)
        for page in (page for pattern in PAGES for page in Path(place).rglob(pattern)):
            (copy := results / page.relative_to(place)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(page, copy)


def _origin() -> dict[str, Any]:
    """Describe this machine and the commit, which has to hold all of the code."""
    command = ["git", "status", "--porcelain", "--", "bench", "conf", "dgps", "methods"]
    if subprocess.check_output(command, cwd=ROOT):
        raise UsageError("commit your changes first, since a record names the commit that gave it")
    found = environment(ROOT)
    commit = found["commit"].removesuffix("-dirty")
    return {"commit": commit, "hardware": found["hardware"], "versions": found["versions"]}


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except UsageError as error:
        sys.exit(f"selbench: {error}")
