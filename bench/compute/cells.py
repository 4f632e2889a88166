"""The values of a plan's cells: those recorded, stored and computed, and the failures."""

from collections import defaultdict
from collections.abc import Iterator
from pkgutil import resolve_name
from typing import Any

from bench.compute.measuring import reason_key
from bench.compute.recorded import Recorded
from bench.compute.reuse import Reuse
from bench.compute.store import Storage
from bench.errors import UsageError
from bench.metrics.answer import decode
from bench.plan.model import Plan, Row
from bench.plan.tasks import LOSS, SECONDS, MetricSpec, Outcome, merge_values

# Some replicates of each job, by the job's key.
Replicates = dict[str, set[int]]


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
    reuse : Reuse
        What the cells have loaded beyond their keys, and which stored ones that outdates.
    fitted, measured : int
        The cells that this run has fitted, and those that it has measured from a stored answer.
    """

    def __init__(self, plan: Plan, store: Storage | None) -> None:
        self.plan = plan
        self.rows = list(plan.rows)
        self.jobs = {row.job.key: row.job for row in plan.rows}
        self._metrics: dict[str, dict[str, MetricSpec]] = defaultdict(dict)
        for row in plan.rows:
            self._metrics[row.job.key] |= {spec.key: spec for spec in row.metrics}
        self.recorded = Recorded(plan.records)
        self.reuse = Reuse(plan)
        self.values = {key: self._known(key, reps, store) for key, reps in self.reps.items()}
        self.failures: dict[str, dict[int, Outcome]] = {key: {} for key in self.jobs}
        self.fitted = 0
        self.measured = 0
        self.seconds = 0.0
        self.warnings: list[str] = []
        self.samples: dict[str, dict[str, Any]] = {}
        self.missing_target: list[bool] = []
        self._taken = dict.fromkeys(self.jobs, 0)

    def _known(self, key: str, reps: int, store: Storage | None) -> dict[int, dict[str, Any]]:
        """Read a job's values from the record, and from the store where that has none."""
        target = self.plan.study.target
        if target.se:
            reps = max(reps, target.max_reps)
        recorded = self.recorded.take(self.jobs[key], self._metrics[key].values(), reps)
        stored = store.load(key, reps) if store else {}
        return self.reuse.usable(key, stored) | recorded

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

    def needs_fit(self, key: str, replicate: int) -> bool:
        if replicate not in self.values[key]:
            return True
        return any(spec.reads == "estimator" for spec in self.lacking(key, replicate))

    def count(self, chosen: Replicates) -> tuple[int, int, int]:
        """Count those of some cells that need a fit, that are stored, and that are recorded."""
        fits = stored = recorded = 0
        for key, replicates in chosen.items():
            for n in replicates:
                if n < self.recorded.counts.get(key, 0):
                    recorded += 1
                elif self.needs_fit(key, n):
                    fits += 1
                else:
                    stored += 1
        return fits, stored, recorded

    def cpu_seconds(self, key: str) -> list[float]:
        """List the CPU time of each of a job's cells. Those from the record have none."""
        return [values[SECONDS] for values in self.values[key].values() if SECONDS in values]

    def name_of(self, key: str) -> str:
        """Name a job by the method and the setting of its first row."""
        row = next(row for row in self.rows if row.job.key == key)
        if row.setting.label == "default":
            return row.method
        return f"{row.method} ({row.setting.label})"

    def take_missing(self) -> Replicates:
        """List by job the replicates that lack a metric, apart from those listed before."""
        new = {key: range(self._taken[key], reps) for key, reps in self.reps.items()}
        self._taken = self.reps
        missing = {key: {n for n in new[key] if self.lacking(key, n)} for key in new}
        return {key: replicates for key, replicates in missing.items() if replicates}

    def add(self, outcome: Outcome) -> None:
        key, n = outcome.key, outcome.replicate
        self.reuse.check(outcome)
        if outcome.error:
            self.failures[key][n] = outcome
        elif n in self.values[key]:
            self.values[key][n] = merge_values(self.values[key][n], outcome.values)
        else:
            self.values[key][n] = outcome.values
        if outcome.answer:
            self.recorded.check_data(self.jobs[key], n, outcome.answer)
        if outcome.error or outcome.answer:
            self.fitted += 1
        else:
            self.measured += 1

    def finished(self, row: Row, first: int = 0) -> Iterator[tuple[int, dict[str, Any]]]:
        values = self.values[row.job.key]
        failed = self.failures[row.job.key]
        return ((n, values[n]) for n in range(first, row.reps) if n not in failed)

    def results(self, row: Row, spec: MetricSpec, first: int = 0) -> dict[int, Any]:
        """Give a metric's values by replicate, combined over the replicates if it asks for that."""
        finished = self.finished(row, first)
        values = {n: cell[spec.key] for n, cell in finished if cell[spec.key] is not None}
        if spec.is_users:
            return values
        combine = getattr(resolve_name(spec.config["_target_"]), "combine", None)
        return combine(values) if combine else values

    def check_stored_data(self, store: Storage) -> None:
        """Make sure that the stored cells were fitted to the data of the recorded ones."""
        if not self.recorded.sources:
            return
        for key, values in self.values.items():
            first_stored = self.recorded.counts.get(key, 0)
            for n in range(first_stored, max(values, default=-1) + 1):
                for _, answer in store.answers(key, n, n + 1):
                    self.recorded.check_data(self.jobs[key], n, answer)

    def note_samples(self, store: Storage | None) -> None:
        """Keep the moments of each setting's first sample, by which its data are recognised."""
        for row in self.rows:
            n = next((n for n, _ in self.finished(row)), None)
            known = self.samples.get(row.setting.label)
            if n is None or (known and known["replicate"] <= n):
                continue
            moments = self.recorded.moments.get((row.job.data_recipe, n))
            if store and not moments:
                [(_, answer)] = store.answers(row.job.key, n, n + 1)
                moments = decode(answer)[0]["moments"]
            self.samples[row.setting.label] = {"replicate": n, "moments": moments}

    def finish(self, seconds: float, missing_target: list[bool]) -> None:
        """Refuse, or warn of, what no single cell shows."""
        self.seconds = seconds
        self.missing_target = missing_target
        self.warnings += self.reuse.warnings()
        if self.fitted:
            self.warnings += self.plan.keys.changed_files()
        self._keep_timings_apart()
        self._warn_of_absent_values()
        self._check_losses()

    def _warn_of_absent_values(self) -> None:
        absent: dict[str, list[bool]] = defaultdict(list)
        # By metric and reason, the rows in which it has no value.
        unmeasured: dict[tuple[str, str], set[tuple[str, str]]] = defaultdict(set)
        for row in self.rows:
            finished = [values for _, values in self.finished(row)]
            for spec in row.metrics:
                gaps = [values[spec.key] is None for values in finished]
                absent[spec.label] += gaps
                if any(gaps):
                    reasons = {values.get(reason_key(spec), "") for values in finished}
                    for reason in reasons - {""}:
                        unmeasured[spec.label, reason].add((row.setting.label, row.method))
                if any(gaps) and not all(gaps):
                    self.warnings.append(
                        f"The metric {spec.label} has no value in some replicates of {row.method}; "
                        "its summary leaves them out."
                    )
        for (label, reason), rows in sorted(unmeasured.items()):
            self.warnings.append(f"The metric {label} has no value{self._where(rows)}: {reason}.")
        explained = {label for label, _ in unmeasured}
        for label, gaps in absent.items():
            if gaps and all(gaps) and label not in explained:
                self.warnings.append(f"The metric {label} has no value for any method.")

    def _where(self, rows: set[tuple[str, str]]) -> str:
        """Name the methods and the settings of some rows, unless they are all that there are."""
        settings = {setting for setting, _ in rows}
        methods = {method for _, method in rows}
        where = ""
        if methods != {row.method for row in self.rows if row.setting.label in settings}:
            where += f" for {', '.join(sorted(methods))}"
        if settings != {row.setting.label for row in self.rows}:
            where += f" in {min(settings)}"
            if len(settings) > 1:
                where += f" and {len(settings) - 1} more settings"
        return where

    def _check_losses(self) -> None:
        losses: dict[str, set[str]] = defaultdict(set)
        for row in self.rows:
            if any(spec.uses_loss for spec in row.metrics):
                losses[row.setting.label] |= {values[LOSS] for _, values in self.finished(row)}
        for label, names in losses.items():
            if len(names) > 1:
                raise UsageError(
                    f"the cells of the setting {label!r} differ in their loss "
                    f"({' or '.join(sorted(names))}); "
                    "let the generator say which it means, with Sample(..., family=...)"
                )

    def _keep_timings_apart(self) -> None:
        """Leave out the recorded timings that come from another run than the rest."""
        sources = self.recorded.sources
        studies = {record.study for record in sources.values()}
        if len(studies) == 1 and self.total_recorded == self.total:
            added = [key for key in sources if sources[key].addition(self.jobs[key].recipe)]
            self._leave_out_timings(
                added,
                "are left out for the cells that were added to the record later",
                "Use selbench run to time every method here.",
            )
        else:
            self._leave_out_timings(
                list(sources),
                "are left out",
                "Use selbench show to see them, or recorded=false to time every method here.",
            )

    def _leave_out_timings(self, keys: list[str], which: str, advice: str) -> None:
        left_out: dict[str, None] = {}
        for key in keys:
            timings = [spec for spec in self._metrics[key].values() if spec.timing]
            for spec in timings:
                left_out[spec.label] = None
                for n in range(self.recorded.counts[key]):
                    self.values[key][n][spec.key] = None
        self.warnings += [
            f"The recorded values of {label} {which}, since times from different runs and "
            f"machines cannot be compared. {advice}"
            for label in left_out
        ]
