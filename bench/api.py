"""Run a study from Python."""

from collections.abc import Iterable

from bench.compose.study import StudySource, compose
from bench.compute.runner import compute
from bench.errors import UsageError
from bench.plan.model import Plan
from bench.plan.planner import make_plan
from bench.render.results import Results, with_exhibits
from bench.render.run_folder import choose_folder, write_run
from bench.summarise.collect import collect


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
    plan = make_plan(compose(study, [overrides] if isinstance(overrides, str) else overrides))
    if plan.study.dry_run:
        raise UsageError("dry_run works on the command line only")
    return run_plan(plan)


def run_plan(plan: Plan) -> Results:
    folder = choose_folder(plan.study)  # first, so that a bad one is refused before any work
    results = with_exhibits(collect(cells := compute(plan), folder))
    write_run(results, cells)
    return results
