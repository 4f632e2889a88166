"""The values of a plan's cells: those recorded, stored and computed, and the failures."""

from collections import defaultdict
from collections.abc import Iterator
from pkgutil import resolve_name
from typing import Any

from bench.compute.recorded import Recorded
from bench.compute.store import Store
from bench.errors import UsageError
from bench.metrics.answer import decode
from bench.plan.model import Plan, Row
from bench.plan.tasks import LOSS, MetricSpec, Outcome, merge_values


class Cells:
    """The state of a run. It holds no answers, which go from the workers to the store.

    Attributes
    ----------
    rows : list of Row
        The plan's, with the replicates that they have grown to.
    values, failures : dict
        By the job's key and the replicate.
    recorded : Recorded
        Which of the values come from the record.
    fitted, measured : int
        The cells that this run has fitted, and those that it has measured from a stored answer.
    """

    def __init__(self, plan: Plan, store: Store | None) -> None:
        self.plan, self.rows = plan, list(plan.rows)
        self.jobs = {row.job.key: row.job for row in plan.rows}
        self._metrics: dict[str, dict[str, MetricSpec]] = defaultdict(dict)
        for row in plan.rows:
            self._metrics[row.job.key] |= {spec.key: spec for spec in row.metrics}
        most = plan.study.target.max_reps if plan.study.target.se else 0
        self.recorded, self.values = Recorded(plan.records), dict[str, dict[int, dict[str, Any]]]()
        for key, reps in self.reps.items():
            taken = self.recorded.take(self.jobs[key], self._metrics[key].values(), max(reps, most))
            self.values[key] = (store.load(key, max(reps, most)) if store else {}) | taken
        self.failures: dict[str, dict[int, Outcome]] = {key: {} for key in self.jobs}
        self.fitted, self.measured, self.seconds = 0, 0, 0.0
        self.warnings: list[str] = []
        self.samples: dict[str, dict[str, Any]] = {}
        self.missing_target: list[bool] = []
        self._taken = dict.fromkeys(self.jobs, 0)

    @property
    def reps(self) -> dict[str, int]:
        reps: dict[str, int] = defaultdict(int)
        for row in self.rows:
            reps[row.job.key] = max(reps[row.job.key], row.reps)
        return reps

    @property
    def total(self) -> int:
        return sum(self.reps.values())

    @property
    def total_recorded(self) -> int:
        return sum(self.recorded.count(key, reps) for key, reps in self.reps.items())

    def lacking(self, key: str, replicate: int) -> list[MetricSpec]:
        known = self.values[key].get(replicate, ())
        return [spec for name, spec in self._metrics[key].items() if name not in known]

    def take_missing(self) -> dict[str, set[int]]:
        """List by job the replicates that lack a metric, apart from those listed before."""
        new = {key: range(self._taken[key], reps) for key, reps in self.reps.items()}
        self._taken = self.reps
        missing = {key: {n for n in new[key] if self.lacking(key, n)} for key in new}
        return {key: replicates for key, replicates in missing.items() if replicates}

    def add(self, outcome: Outcome) -> None:
        key, n = outcome.key, outcome.replicate
        if outcome.error:
            self.failures[key][n] = outcome
        else:
            stored = self.values[key].get(n)
            self.values[key][n] = merge_values(stored, outcome.values) if stored else outcome.values
        if outcome.answer:
            self.recorded.check_data(self.jobs[key], n, outcome.answer)
        self.fitted += bool(outcome.error or outcome.answer)
        self.measured += not (outcome.error or outcome.answer)

    def finished(self, row: Row, first: int = 0) -> Iterator[tuple[int, dict[str, Any]]]:
        values, failed = self.values[row.job.key], self.failures[row.job.key]
        return ((n, values[n]) for n in range(first, row.reps) if n not in failed)

    def results(self, row: Row, spec: MetricSpec, first: int = 0) -> dict[int, Any]:
        """Give a metric's values by replicate, combined over the replicates if it asks for that."""
        finished = self.finished(row, first)
        values = {n: cell[spec.key] for n, cell in finished if cell[spec.key] is not None}
        function = None if spec.is_users else resolve_name(spec.config["_target_"])
        return function.combine(values) if hasattr(function, "combine") else values  # type: ignore[union-attr]

    def check_stored_data(self, store: Store) -> None:
        """Make sure that the stored cells were fitted to the data of the recorded ones."""
        for key, values in self.values.items() if self.recorded.sources else ():
            for n in range(self.recorded.counts.get(key, 0), max(values, default=-1) + 1):
                for _, answer in store.answers(key, n, n + 1):
                    self.recorded.check_data(self.jobs[key], n, answer)

    def note_samples(self, store: Store | None) -> None:
        """Keep the moments of each setting's first sample, by which its data are recognised."""
        for row in self.rows:
            known = self.samples.get(row.setting.label, {"replicate": row.reps})
            if (n := next(self.finished(row), (row.reps,))[0]) < min(known["replicate"], row.reps):
                moments = self.recorded.moments.get((row.job.data_recipe, n))
                if store and not moments:
                    [(_, answer)] = store.answers(row.job.key, n, n + 1)
                    moments = decode(answer)[0]["moments"]
                self.samples[row.setting.label] = {"replicate": n, "moments": moments}

    def finish(self, seconds: float, missing_target: list[bool]) -> None:
        """Refuse, or warn of, what no single cell shows."""
        self.seconds, self.missing_target = seconds, missing_target
        self._keep_timings_apart()
        losses: dict[str, set[str]] = defaultdict(set)
        absent: dict[str, list[bool]] = defaultdict(list)
        for row in self.rows:
            finished = [values for _, values in self.finished(row)]
            if any(spec.uses_loss for spec in row.metrics):
                losses[row.setting.label] |= {values[LOSS] for values in finished}
            for spec in row.metrics:
                gaps = [values[spec.key] is None for values in finished]
                absent[spec.label] += gaps
                if any(gaps) and not all(gaps):
                    self.warnings.append(
                        f"The metric {spec.label} has no value in some replicates of {row.method}; "
                        "its summary leaves them out."
                    )
        for label, gaps in absent.items():
            if gaps and all(gaps):
                self.warnings.append(f"The metric {label} has no value for any method.")
        for label, names in losses.items():
            if len(names) > 1:
                raise UsageError(
                    f"the cells of the setting {label!r} differ in their loss "
                    f"({' or '.join(sorted(names))}); "
                    "let the generator say which it means, with Sample(..., family=...)"
                )

    def _keep_timings_apart(self) -> None:
        """Leave out the recorded timings, unless all cells come from one recorded run."""
        runs = {record.study for record in self.recorded.sources.values()}
        if len(runs) + (self.total_recorded < self.total) < 2:
            return
        left_out: dict[str, None] = {}
        for key, count in self.recorded.counts.items():
            for spec in (spec for spec in self._metrics[key].values() if spec.timing):
                left_out[spec.label] = None
                for n in range(count):
                    self.values[key][n][spec.key] = None
        self.warnings += [
            f"The recorded values of {label} are left out, since times from different runs and "
            "machines cannot be compared. Use selbench show to see them, or recorded=false to time "
            "every method here."
            for label in left_out
        ]
