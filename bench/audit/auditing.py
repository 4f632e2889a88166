"""Audit the record: check a random sample of its cells, within a budget of time."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from random import Random

from bench.audit.judging import FAILED, INVALID, SKIPPED, Entry, by_metric, check_cell
from bench.audit.sampling import Pick, Sampler, take_turns
from bench.compose.study import compose, shipped_config
from bench.compute.cells import Cells
from bench.errors import UsageError
from bench.plan.model import Plan
from bench.plan.planner import make_plan
from bench.plan.recorded import record_rows
from bench.record import Record, RecordError, read_record
from dgps.errors import DataUnavailableError

# An audit of many studies leaves out the cells that would not let it reach so many of them.
FEWEST_STUDIES = 10
CHANGED = "the study has changed since it was recorded"


def audit(studies: list[str], seconds: float, seed: int) -> Iterator[Entry]:
    """Check recorded cells of the studies, which take turns in a random order."""
    seconds_each = seconds / min(len(studies), FEWEST_STUDIES)
    rounds = [_RecordedStudy(name, seconds_each, seed).check_round for name in studies]
    Random(seed).shuffle(rounds)
    return take_turns(list(rounds), seconds)


def packaged_plan(name: str, overrides: list[str]) -> Plan:
    """Plan a study from the packaged files alone, whatever the current folder holds."""
    with warnings.catch_warnings(action="ignore"):
        return make_plan(compose(shipped_config(name), overrides))


class _RecordedStudy:
    def __init__(self, name: str, seconds: float, seed: int) -> None:
        self._name = name
        self._seconds = seconds
        self._random = Random(f"{seed} {name}")

    def check_round(self, seconds_left: float) -> list[Entry]:
        try:
            return [self._check(pick) for pick in self._sampler.next_round(seconds_left)]
        except RecordError as error:
            return [Entry(self._name, INVALID, str(error))]
        except UsageError as error:
            if isinstance(error.__cause__, DataUnavailableError):
                return [Entry(self._name, SKIPPED, str(error.__cause__))]
            return [Entry(self._name, FAILED, str(error))]

    @cached_property
    def _record(self) -> Record:
        return read_record(self._name)

    @cached_property
    def _sampler(self) -> Sampler:
        cells = self._record.cells
        picks = (
            Pick(setting, method, n, cells[recipe][n].seconds)
            for setting, method, _, reps, recipe, _ in self._record.rows
            for n in range(reps)
        )
        return Sampler(picks, self._seconds, self._random)

    @cached_property
    def _cells(self) -> Cells:
        plan = packaged_plan(self._name, self._record.overrides)
        cells = Cells(replace(plan, records=[self._record]), None)
        if record_rows(plan) != self._record.rows or cells.total_recorded < cells.total:
            raise RecordError(CHANGED)
        return cells

    def _check(self, pick: Pick) -> Entry:
        cells = self._cells
        row = next(row for row in cells.rows if (row.setting.label, row.method) == pick[:2])
        n = pick.replicate
        recorded = by_metric(row, cells.values[row.job.key][n])
        known_sample = n, cells.recorded.moments[row.job.data_recipe, n]
        return Entry(self._name, *check_cell(row, n, recorded, known_sample), str(pick))
