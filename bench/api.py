"""Run a study, show a recorded one, and compare two runs, from Python."""

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from bench.compose.study import Overrides, StudySource, compose
from bench.compute.cells import Cells
from bench.compute.runner import compute, from_record
from bench.errors import UsageError
from bench.plan.model import Plan
from bench.plan.planner import make_plan
from bench.plan.recorded import plan_from_record
from bench.record import read_record
from bench.render.origin import origin_note
from bench.render.reports import changes
from bench.render.results import Results, with_exhibits
from bench.render.run_folder import RUNS, choose_folder, load, new_folder, write_run
from bench.render.safe_write import claim_folder, unchanged_files
from bench.summarise.changes import Comparison, compare_runs
from bench.summarise.collect import collect

Run = Results | str | Path


def run(study: StudySource, overrides: Overrides = (), **keys: Any) -> Results:
    """Run a study as ``selbench run`` does, write its folder and return its results.

    Parameters
    ----------
    study : str, Path or dict
        A name such as ``"rsm/table1"``, a YAML file, or the keys of such a file. A dict may
        also hold estimators, generators, and a notebook's classes and functions.
    overrides : list of str, or dict, optional
        As on the command line, such as ``["dgp.design.rho=0,0.5"]``, or the same as
        ``{"dgp.design.rho": [0, 0.5]}``.
    **keys
        More overrides, such as ``reps=20``.

    Returns
    -------
    Results
        A cell that fails raises nothing; it is listed in ``failures``.

    Raises
    ------
    UsageError
        If the study or an override is not valid.
    """
    plan = make_plan(compose(study, [*_listed(overrides), keys]))
    if plan.study.dry_run:
        raise UsageError("dry_run works on the command line only")
    return run_plan(plan)


def show(study: str, overrides: Overrides = (), **keys: Any) -> Results:
    """Write a packaged study's folder from the record, as ``selbench show`` does.

    Nothing is computed, compiled or downloaded.

    Parameters
    ----------
    study : str
        A name such as ``"rsm/table1"``.
    overrides : list of str, or dict, optional
        As for `run`. They may change the layout, or pick methods, settings and metrics.
    **keys
        More overrides, such as ``out="table1"``.

    Returns
    -------
    Results
        Its `provenance` says where they were recorded. They have no `selections`.

    Raises
    ------
    UsageError
        If the study has no record, or an override would change a value.
    """
    record = read_record(str(study))
    composition = compose(study, [*record.overrides, *_listed(overrides), keys])
    if composition.study.dry_run or composition.study.shard is not None:
        raise UsageError("dry_run and shard work with selbench run only")
    return run_plan(plan_from_record(composition, record), from_record)


def _listed(overrides: Overrides) -> list:
    return [overrides] if isinstance(overrides, str | Mapping) else list(overrides)


def run_plan(plan: Plan, get_cells: Callable[[Plan], Cells] = compute) -> Results:
    folder = choose_folder(plan.study)  # first, so that a bad one is refused before any work
    cells = get_cells(plan)
    results = with_exhibits(collect(cells, folder))
    write_run(results, cells)
    return results


def compare(old: Run, new: Run, out: str | Path | None = None) -> Comparison:
    """Compare two runs as ``selbench compare`` does, and write the comparison's folder.

    Parameters
    ----------
    old, new : Results, str or Path
        Two runs, or their folders.
    out : str or Path, optional
        By default a new folder under results/runs.

    Returns
    -------
    Comparison
        Its `changes` has each result's difference and verdict. Replicates are paired wherever the
        two runs drew the same data, and a warning says where they did not.
    """
    comparison = compare_and_judge(old, new, out)
    for message in comparison.warnings:
        warnings.warn(message, stacklevel=2)
    return comparison


def compare_and_judge(old: Run, new: Run, out: str | Path | None) -> Comparison:
    runs = [run if isinstance(run, Results) else load(run) for run in (old, new)]
    folder = new_folder("compare") if out is None else Path(out).expanduser()
    claim_folder(folder, RUNS, lambda place: changes.MARKER in unchanged_files(place))
    comparison = compare_runs(runs[0], runs[1], folder)
    for name, each in zip(("old", "new"), runs, strict=True):
        note = origin_note(each.provenance)
        if note:
            comparison.warnings.append(f"In the {name} run: {note}")
    changes.write_changes(comparison, [run.folder for run in runs])
    return comparison
