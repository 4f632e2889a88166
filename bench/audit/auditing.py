"""Audit the record: check a random sample of its cells, within a budget of time."""

import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

from threadpoolctl import threadpool_limits

from bench.audit.judging import DIFFERENT, OTHER_DATA, judge
from bench.compose.study import compose, shipped_config
from bench.compute.cells import Cells
from bench.compute.replicate import method_of
from bench.errors import UsageError, first_line
from bench.plan.model import Plan
from bench.plan.planner import make_plan
from bench.plan.recorded import record_rows
from bench.record import Record, RecordError, read_record
from bench.summarise.lookup import as_worker
from dgps.errors import DataUnavailableError

FAILED, INVALID, SKIPPED = "failed", "invalid record", "skipped"
FAILING = (DIFFERENT, OTHER_DATA, FAILED, INVALID)
# An audit of many studies leaves out the cells that would not let it reach so many of them.
FEWEST_STUDIES = 10


@dataclass(frozen=True)
class Finding:
    """The verdict on one cell, or on a study none of whose cells could be checked."""

    study: str
    verdict: str
    detail: str = ""
    cell: str = ""

    def __str__(self) -> str:
        where = ", ".join(filter(None, [self.study, self.cell]))
        return f"{self.verdict.capitalize()}: {where}{': ' * bool(self.detail)}{self.detail}."


@dataclass(frozen=True)
class _Pick:
    setting: str
    method: str
    replicate: int
    seconds: float


def audit(studies: list[str], seconds: float, seed: int) -> Iterator[Finding]:
    """Go round the studies, and check one cell of each method a round, until time is up.

    A round that is begun is finished, and the first one is always begun.
    """
    deadline, share = time.monotonic() + seconds, seconds / min(len(studies), FEWEST_STUDIES)
    waiting = [_Study(name, share, seed) for name in studies]
    Random(seed).shuffle(waiting)
    has_begun = False
    with as_worker():
        while waiting and not (has_begun and time.monotonic() > deadline):
            study = waiting.pop(0)
            findings = study.check_round(deadline - time.monotonic() if has_begun else None)
            yield from findings
            has_begun |= any(finding.cell for finding in findings)
            if findings and not any(f.verdict in (*FAILING, SKIPPED) for f in findings):
                waiting.append(study)


def packaged_plan(name: str, overrides: list[str]) -> Plan:
    """Plan a study from the packaged files alone, whatever the current folder holds."""
    with warnings.catch_warnings(action="ignore"):
        return make_plan(compose(shipped_config(name), overrides))


class _Study:
    def __init__(self, name: str, seconds: float, seed: int) -> None:
        self.name, self._seconds, self._random = name, seconds, Random(f"{seed} {name}")

    def check_round(self, seconds_left: float | None) -> list[Finding]:
        """Check the next cell of each method, unless they would take too long."""
        try:
            picks = [queue.pop() for queue in self._queues if queue]
            if seconds_left is not None and sum(pick.seconds for pick in picks) > seconds_left:
                return []
            rows = {(row.setting.label, row.method): k for k, row in enumerate(self._cells.rows)}
        except RecordError as error:
            return [Finding(self.name, INVALID, str(error))]
        except UsageError as error:
            if isinstance(error.__cause__, DataUnavailableError):
                return [Finding(self.name, SKIPPED, str(error.__cause__))]
            return [Finding(self.name, FAILED, str(error))]
        return [self._check(rows[pick.setting, pick.method], pick.replicate) for pick in picks]

    @cached_property
    def _record(self) -> Record:
        return read_record(self.name)

    @cached_property
    def _queues(self) -> list[list[_Pick]]:
        """Shuffle each method's cells that fit its share of the time, or else take its quickest."""
        by_method: dict[str, list[_Pick]] = {}
        cells = self._record.cells
        for setting, method, _, reps, recipe, _ in self._record.rows:
            for n in range(reps):
                pick = _Pick(setting, method, n, cells[recipe][n].seconds)
                by_method.setdefault(method, []).append(pick)
        queues = []
        for picks in by_method.values():
            limit = max(self._seconds / len(by_method), min(pick.seconds for pick in picks))
            queues.append([pick for pick in picks if pick.seconds <= limit])
            self._random.shuffle(queues[-1])
        return queues

    @cached_property
    def _cells(self) -> Cells:
        plan = packaged_plan(self.name, self._record.overrides)
        cells = Cells(replace(plan, records=[self._record]), None)
        if record_rows(plan) != self._record.rows or cells.total_recorded < cells.total:
            raise RecordError("the study has changed since it was recorded")
        return cells

    def _check(self, position: int, n: int) -> Finding:
        row = self._cells.rows[position]
        recorded, moments = self._cells.values[row.job.key], self._cells.recorded.moments
        try:
            method_of(row.job.method)  # first, since it may load a BLAS
            with threadpool_limits(1):
                verdict, detail = judge(row, n, recorded[n], moments[row.job.data_recipe, n])
        except Exception as error:
            verdict, detail = FAILED, f"{type(error).__name__}: {first_line(error)}"
        return Finding(
            self.name, verdict, detail, f"{row.setting.label}, {row.method}, replicate {n}"
        )
