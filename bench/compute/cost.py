"""Estimate the CPU time that a study still needs, from a few cells of every setting."""

from dataclasses import dataclass, replace
from statistics import median_low

from bench.compute.cells import Cells, Replicates
from bench.compute.local import count_workers
from bench.compute.runner import on_same_data, open_runner
from bench.compute.target import TargetTracker
from bench.plan.model import Plan
from bench.plan.tasks import Job

# The jobs on one generator are timed well enough after so many replicates and CPU seconds. A
# worker's first cell also loads code, or starts R, so only a slow one can be trusted by itself.
ENOUGH = [(5, 0.0), (3, 3.0), (1, 60.0)]
MOST_REPLICATES = max(replicates for replicates, _ in ENOUGH)


@dataclass(frozen=True)
class Cost:
    """The fits that one job still needs, and their CPU seconds if any of its cells was timed."""

    method: str
    fits: int
    seconds: float | None


def estimate_costs(plan: Plan) -> tuple[Cells, list[Cost], int]:
    """Fit and store a few cells of each job, unless the store has timed ones, and extrapolate.

    The last result counts the further cells that the study's target may call for.
    """
    groups = on_same_data(list({row.job.key: row.job for row in plan.rows}.values()))
    # With more workers than generators, every trial could be some worker's first cell.
    workers = min(count_workers(plan.study.jobs), len(groups))
    with open_runner(replace(plan, study=replace(plan.study, jobs=workers))) as runner:
        cells = runner.cells
        possible = TargetTracker(cells).foresee()
        unfitted = {
            key: {n for n in range(reps) if cells.needs_fit(key, n)}
            for key, reps in cells.reps.items()
        }
        for _ in range(MOST_REPLICATES):
            trial: Replicates = {}
            for jobs in groups:
                trial |= _next_trial(cells, jobs, unfitted)
            runner.compute(trial)
            for key, replicates in trial.items():
                unfitted[key] -= replicates

    methods = {row.job.key: row.method for row in reversed(plan.rows)}
    costs = []
    for key, replicates in unfitted.items():
        fits = len(replicates) + len(cells.failures[key])
        times = cells.cpu_seconds(key)
        if fits:
            costs.append(Cost(methods[key], fits, fits * median_low(times) if times else None))
    return cells, costs, possible


def _next_trial(cells: Cells, jobs: list[Job], unfitted: Replicates) -> Replicates:
    """Pick one more cell of each job, unless they are timed well enough.

    The jobs on one generator go together, as in a run, where they share draws and fits.
    """
    keys = [job.key for job in jobs if unfitted[job.key] and not cells.failures[job.key]]
    times = [cells.cpu_seconds(key) for key in keys]
    timed = min(map(len, times), default=0)
    spent = sum(map(sum, times))
    if any(timed >= replicates and spent >= seconds for replicates, seconds in ENOUGH):
        return {}
    return {key: {min(unfitted[key])} for key in keys}
