"""Estimate the CPU time that a study still needs, from a few cells of every setting."""

from dataclasses import dataclass
from statistics import median

from bench.compute.cells import Cells, Replicates
from bench.compute.runner import on_same_data, open_runner
from bench.compute.target import TargetTracker
from bench.plan.model import Plan
from bench.plan.tasks import Job

# The jobs on one generator are timed on this many replicates, or on as many as it takes to spend
# these seconds. A single quick cell says little, since a worker's first one also loads code.
MOST_REPLICATES = 5
ENOUGH_SECONDS = 3.0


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
    with open_runner(plan) as runner:
        cells = runner.cells
        possible = TargetTracker(cells).foresee()
        unfitted = {
            key: {n for n in range(reps) if cells.needs_fit(key, n)}
            for key, reps in cells.reps.items()
        }
        groups = on_same_data(list(cells.jobs.values()))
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
            costs.append(Cost(methods[key], fits, fits * median(times) if times else None))
    return cells, costs, possible


def _next_trial(cells: Cells, jobs: list[Job], unfitted: Replicates) -> Replicates:
    """Pick one more cell of each job, unless they are timed well enough.

    The jobs on one generator go together, as in a run, where they share draws and fits.
    """
    keys = [job.key for job in jobs if unfitted[job.key] and not cells.failures[job.key]]
    times = [cells.cpu_seconds(key) for key in keys]
    timed = min(map(len, times), default=0)
    spent = sum(map(sum, times))
    if timed >= MOST_REPLICATES or (timed and spent >= ENOUGH_SECONDS):
        return {}
    return {key: {min(unfitted[key])} for key in keys}
