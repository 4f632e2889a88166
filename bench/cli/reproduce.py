"""Run every exhibit of the papers, and write one scorecard."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from bench.api import run_plan
from bench.compose.catalog import study_names
from bench.compose.overrides import parse_override
from bench.compose.schema import Study
from bench.compose.study import compose
from bench.compute.local import this_machine
from bench.errors import UsageError, unknown
from bench.plan.model import Plan
from bench.plan.planner import make_plan
from bench.render.reports.scorecard import MARKER, Score, score_of, write_scorecard
from bench.render.reports.terminal import console
from bench.render.run_folder import RUNS
from bench.render.safe_write import claim_folder, replace_files
from dgps.errors import DataUnavailableError


def main(args: Namespace) -> int:
    folder, scores = run_exhibits(args.study, args.overrides)
    failed = 0
    for score in scores:
        print(score, flush=True)
        failed += score.counts["failed"]
    print(f"Scorecard: {folder / 'index.html'}")
    return 1 if failed else 0


def exhibits(paper: str | None) -> list[str]:
    """List one paper's studies, or those of all four. The field's suites run only when named."""
    names = [name for name in study_names() if "/" in name]
    papers = Counter(name.partition("/")[0] for name in names)
    if paper is not None and paper not in papers:
        raise unknown("paper", paper, papers)
    chosen = papers.keys() - {"field"} if paper is None else {paper}
    return [name for name in names if name.partition("/")[0] in chosen]


def run_exhibits(paper: str | None, overrides: list[str]) -> tuple[Path, Iterator[Score]]:
    """Check every study, and give the folder and each exhibit's score as it finishes."""
    outs = [o.values[0] for o in map(parse_override, overrides) if o.key == "out"]
    folder = Path(str(outs[-1])).expanduser() if outs else RUNS / "reproduction"
    overrides = ["preset=budget", *overrides]
    with console(stderr=True).status("Checking every exhibit and reading its data"):
        plans = {name: _plan(name, overrides, folder) for name in exhibits(paper)}
    study = next((plan.study for plan in plans.values() if isinstance(plan, Plan)), None)
    claim_folder(
        folder, Path(study.cache) if study else RUNS, lambda place: (place / MARKER).is_file()
    )
    return folder, _run(plans, folder, study)


def _plan(name: str, overrides: list[str], folder: Path) -> Plan | str:
    """Give the plan, or why its data are out of reach."""
    try:
        plan = make_plan(compose(name, overrides))
    except UsageError as error:
        if isinstance(error.__cause__, DataUnavailableError):
            return str(error.__cause__)
        raise UsageError(f"{name}: {error}") from None
    if plan.study.dry_run:
        raise UsageError("dry_run works with selbench run only")
    return plan.writing_to(folder / name)


def _run(plans: dict[str, Plan | str], folder: Path, study: Study | None) -> Iterator[Score]:
    scores: list[Score] = []
    replace_files(folder, partial(write_scorecard, scores))
    # One set of workers for all, since starting them takes as long as a quick exhibit.
    with this_machine(study) if study else nullcontext():
        for name, plan in plans.items():
            scores.append(score_of(name, run_plan(plan) if isinstance(plan, Plan) else plan))
            replace_files(folder, partial(write_scorecard, scores))
            yield scores[-1]
