"""Take a plan's cells from the record, and keep them comparable with those computed here."""

from collections.abc import Iterable
from typing import Any

from bench.compute.fitting import same_moments
from bench.errors import UsageError
from bench.metrics.answer import decode
from bench.plan.recorded import metric_recipe
from bench.plan.tasks import LOSS, WARNINGS, Job, MetricSpec
from bench.record import Record, unpack_values


class Recorded:
    """The cells of a run that come from the record.

    Attributes
    ----------
    sources, counts : dict
        By the job's key, the record that has its first replicates, and how many of them.
    moments : dict
        Those of their samples, by the recipe of the data and the replicate.
    """

    def __init__(self, records: list[Record]) -> None:
        self._records = records
        self.sources: dict[str, Record] = {}
        self.counts: dict[str, int] = {}
        self.moments: dict[tuple[str, int], list[float]] = {}

    def take(self, job: Job, specs: Iterable[MetricSpec], reps: int) -> dict[int, dict[str, Any]]:
        """Give a job's values by replicate, from the first record that has all of its metrics."""
        names = {spec.key: metric_recipe(spec) for spec in specs}
        for record in self._records:
            if job.recipe not in record.recipes:
                continue
            cells = record.cells[job.recipe][:reps]
            if set(names.values()) <= unpack_values(cells[0].values).keys():
                self.sources[job.key] = record
                self.counts[job.key] = len(cells)
                self.moments |= {(job.data_recipe, n): c.moments for n, c in enumerate(cells)}
                return {n: _by_key(unpack_values(c.values), names) for n, c in enumerate(cells)}
        return {}

    def count(self, key: str, reps: int) -> int:
        return min(self.counts.get(key, 0), reps)

    def check_data(self, job: Job, replicate: int, answer: bytes) -> None:
        """Refuse an answer that would be paired with recorded ones on other data."""
        recorded = self.moments.get((job.data_recipe, replicate))
        if recorded and not same_moments(recorded, decode(answer)[0]["moments"]):
            raise UsageError(
                f"{job.dgp.config['_target_']} draws other data here than those of the record, "
                f"in replicate {replicate}, so the results could not be paired. Another version "
                "of NumPy can cause this. Run the study with recorded=false"
            )


def _by_key(values: dict[str, Any], names: dict[str, str]) -> dict[str, Any]:
    others = {name: values[name] for name in (WARNINGS, LOSS) if name in values}
    return {key: values[name] for key, name in names.items()} | others
