"""Run a study from Python."""

import time
from collections.abc import Iterable
from pathlib import Path

from bench.collect import collect
from bench.config import StudySource
from bench.errors import UsageError
from bench.folder import choose_folder, write_run
from bench.plan import Plan, make_plan
from bench.published import match_paper
from bench.results import Results
from bench.runner import compute


def run(study: StudySource, overrides: Iterable[str] = ()) -> Results:
    """Run a study as ``selbench run`` does, write its folder and return its results.

    Parameters
    ----------
    study : str, Path or dict
        A name such as ``"rsm/table1"``, a YAML file, or the keys of such a file.
    overrides : list of str, optional
        As on the command line, such as ``["reps=20", "dgp.design.rho=0,0.5"]``.

    Returns
    -------
    Results
        A cell that fails raises nothing; it is listed in ``failures``.

    Raises
    ------
    UsageError
        If the study or an override is not valid.
    """
    plan = make_plan(study, [overrides] if isinstance(overrides, str) else overrides)
    if plan.study.dry_run:
        raise UsageError("dry_run works on the command line only")
    return run_plan(plan)


def run_plan(plan: Plan) -> Results:
    results = evaluate(plan, choose_folder(plan.study))
    write_run(results)
    return results


def evaluate(plan: Plan, folder: Path) -> Results:
    paper_rows, start = match_paper(plan), time.monotonic()
    cells = compute(plan)
    return collect(cells, paper_rows, folder, time.monotonic() - start)
