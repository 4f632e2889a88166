"""Audit a run's folder: check its files, and compute a random sample of its cells again."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from random import Random

from bench.audit.judging import (
    FAILED,
    INVALID,
    OTHER_DATA,
    SKIPPED,
    Entry,
    check_cell,
    group_by_metric,
)
from bench.audit.sampling import Pick, Sampler, take_turns
from bench.compose.manifest import Manifest, changed_files, read_manifest, relocated
from bench.compose.modules import modules_of
from bench.compose.study import compose
from bench.compose.yaml_files import Config, load_config
from bench.errors import UsageError
from bench.plan.model import Plan
from bench.plan.planner import make_plan
from bench.prose import listed
from bench.render.results import Results
from bench.render.run_folder import edited_sources, load
from bench.render.safe_write import edited_files
from dgps.errors import DataUnavailableError


def audit_folder(folder: Path, seconds: float, seed: int) -> Iterator[Entry]:
    """Check a run with the code in its folder. Code that was edited is not run."""
    name = str(folder)
    manifest = read_manifest(folder)
    if manifest and (edited := changed_files(manifest.results, folder)):
        yield from (Entry(name, INVALID, f"{file} has changed since the run") for file in edited)
        return
    with warnings.catch_warnings(action="ignore"):  # of what the entries say
        results = load(folder)
    faults = list(_faults_of_files(results, manifest))
    if faults:
        yield from faults
        return

    config = relocated(load_config(folder / "config.yaml", folder), folder, as_copied=True)
    try:
        plan = _plan(config, folder, manifest)
    except DataUnavailableError as error:
        yield Entry(name, SKIPPED, str(error))
        return
    for module, known in results.provenance.get("modules", {}).items():
        if plan.keys.code.modules.get(module, [known])[0] != known:
            yield Entry(name, INVALID, f"the module {module} has changed since the run")
            return
    run = _Run(results, plan, Sampler(_picks(results, manifest), seconds, Random(seed)))
    with modules_of(Path(plan.study.folder or ".")):
        yield from take_turns([run.check_round], seconds)


def _faults_of_files(results: Results, manifest: Manifest | None) -> Iterator[Entry]:
    folder = results.folder
    for file in edited_sources(results):
        yield Entry(str(folder), INVALID, f"{file} has changed since the run")
    for file in edited_files(folder):
        detail = f"{file} was edited; selbench report renders it again from the results"
        yield Entry(str(folder), INVALID, detail)
    if manifest:
        for file in changed_files(manifest.data, folder):
            if (folder / file).exists():
                yield Entry(str(folder), OTHER_DATA, f"{file} is not the file that the run read")


def _plan(config: Config, folder: Path, manifest: Manifest | None) -> Plan:
    try:
        with warnings.catch_warnings(action="ignore"):  # the run has shown them
            return make_plan(compose(config))
    except UsageError as error:
        if isinstance(error.__cause__, DataUnavailableError):
            raise error.__cause__ from None
        data = manifest.data if manifest else {}
        absent = [str(folder / name) for name in data if not (folder / name).exists()]
        if absent:
            hint = f"The run's data belong in {listed(absent, most=5)}"
            raise UsageError(f"{error}. {hint}") from None
        raise


def _picks(results: Results, manifest: Manifest | None) -> Iterator[Pick]:
    """List the cells that did not fail."""
    rows = results.provenance["rows"]
    failures = results.failures[["setting", "method", "replicate"]]
    failed = set(failures.itertuples(index=False, name=None))
    times = manifest.cell_seconds if manifest else [0.0] * len(rows)
    for row, seconds in zip(rows, times, strict=False):
        for n in range(row["reps"]):
            if (row["setting"], row["method"], n) not in failed:
                yield Pick(row["setting"], row["method"], n, seconds)


class _Run:
    def __init__(self, results: Results, plan: Plan, sampler: Sampler) -> None:
        self._name = str(results.folder)
        self._sampler = sampler
        self._rows = {}
        for row in plan.rows:
            # What a run keeps of these metrics depends on all replicates, and not on one cell.
            of_one_cell = [spec for spec in row.metrics if not spec.mean_only]
            self._rows[row.setting.label, row.method] = replace(row, metrics=of_one_cell)
        self._skipped = plan.skipped
        self._samples = results.provenance.get("samples", {})
        self._replicates = results.replicates[["replicate", "metric", "value"]]
        self._positions = results.replicates.groupby(["setting", "method"]).indices

    def check_round(self, seconds_left: float) -> list[Entry]:
        return [self._check(pick) for pick in self._sampler.next_round(seconds_left)]

    def _check(self, pick: Pick) -> Entry:
        row = self._rows.get(pick[:2])
        if row is None:
            reason = self._skipped.get(pick.method) or self._skipped.get(pick.setting)
            if reason:
                return Entry(self._name, SKIPPED, f"{pick.method} in {pick.setting}: {reason}")
            return Entry(self._name, FAILED, "config.yaml has no such cell", str(pick))
        own = self._replicates.iloc[self._positions.get(pick[:2], [])]
        cell = own[own["replicate"] == pick.replicate]
        recorded = group_by_metric(dict(zip(cell["metric"], cell["value"].tolist(), strict=True)))
        sample = self._samples.get(pick.setting)
        known_sample = (sample["replicate"], sample["moments"]) if sample else None
        return Entry(
            self._name, *check_cell(row, pick.replicate, recorded, known_sample), str(pick)
        )
