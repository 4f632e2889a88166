"""Compute one recorded cell again, and judge the difference."""

import math
from collections import defaultdict
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from bench.compute.fitting import same_moments
from bench.compute.replicate import Replicate, method_of
from bench.errors import first_line
from bench.plan.dimensions import split_metric
from bench.plan.model import Row
from bench.plan.tasks import Cell, Job, MetricSpec
from dgps.sample import Sample

SAME = "same"
NEAR_TIE = "near tie"
DIFFERENT = "different answer"
OTHER_DATA = "different data"
FAILED = "failed"
INVALID = "invalid record"
SKIPPED = "skipped"
FAILING = (DIFFERENT, OTHER_DATA, FAILED, INVALID)

# Values agree to these relative and absolute errors, which is far below any printed digit.
RTOL = 1e-6
ATOL = 1e-9
# A change of the data's units by this share stands in for the rounding of another machine. If the
# answer hangs on a tie, each try has an even chance of showing it.
ROUNDING = 1e-12
TRIES = 10
# The recorded value may lie this many times as far from ours as the furthest try.
REACH = 3

# A cell's numbers by metric, and then by their label in a run's files, such as selected[X1].
Values = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Entry:
    """One line of an audit: the verdict on a cell, or on a study whose cells cannot be checked."""

    study: str
    verdict: str
    detail: str = ""
    cell: str = ""

    def __str__(self) -> str:
        where = ", ".join(filter(None, [self.study, self.cell]))
        parts = self.verdict.capitalize(), where, self.detail
        return ": ".join(filter(None, parts)) + "."


def check_cell(
    row: Row, number: int, recorded: Values, known_sample: tuple[int, list[float]] | None
) -> tuple[str, str]:
    """Judge a cell as a worker would compute it.

    `known_sample` is the number and the moments of any replicate of its data.
    """
    try:
        method_of(row.job.method)  # first, since it may load a BLAS
        with threadpool_limits(1):
            if known_sample and not _draws_the_same(row.job, *known_sample):
                return OTHER_DATA, "the generator no longer draws the recorded sample"
            return judge(row, number, recorded)
    except Exception as error:
        return FAILED, f"{type(error).__name__}: {first_line(error)}"


def _draws_the_same(job: Job, number: int, moments: list[float]) -> bool:
    return same_moments(moments, Replicate(job.dgp, job.seed, number).draw()[1])


def judge(row: Row, number: int, recorded: Values) -> tuple[str, str]:
    """Give the verdict on a cell, and what differs."""
    job = row.job
    cell = Cell(job, _repeatable(row))
    ours = by_metric(row, Replicate(job.dgp, job.seed, number).compute(cell)[0])
    gaps = {name: gap(recorded.get(name, {}), ours[name]) for name in ours}
    unexplained = [name for name in gaps if gaps[name]]
    if not unexplained:
        return SAME, ""
    detail = "; ".join(_describe(recorded.get(name, {}), ours[name]) for name in unexplained)
    for attempt in range(TRIES):
        other = by_metric(row, _Rescaled(job, number, attempt).compute(cell)[0])
        unexplained = [
            name for name in unexplained if gaps[name] > REACH * gap(other[name], ours[name])
        ]
        if not unexplained:
            return NEAR_TIE, detail
    return DIFFERENT, detail


def _repeatable(row: Row) -> list[MetricSpec]:
    return [spec for spec in row.metrics if not spec.timing]


def by_metric(row: Row, values: dict[str, Any]) -> Values:
    """Label the values of a cell, which are by metric key, as a run's files do."""
    found: Values = {}
    for spec in _repeatable(row):
        numbers = found.setdefault(spec.label, {})
        value = values[spec.key]
        if isinstance(value, dict):
            numbers |= {f"{spec.label}[{index}]": number for index, number in value.items()}
        elif value is not None:
            numbers[f"{spec.label}[{spec.argument}]" if spec.argument else spec.label] = value
    return found


def group_by_metric(numbers: dict[str, float]) -> Values:
    found: Values = defaultdict(dict)
    for label, number in numbers.items():
        found[split_metric(label)[0]][label] = number
    return found


def gap(first: Any, second: Any) -> float:
    """Measure how far apart two values of a metric are. Rounding errors count as 0."""
    if isinstance(first, dict) and isinstance(second, dict):
        return max((gap(first.get(k), second.get(k)) for k in first | second), default=0.0)
    if not (isinstance(first, int | float) and isinstance(second, int | float)):
        return 0.0 if first is second else math.inf
    if math.isnan(first) or math.isnan(second):
        return 0.0 if math.isnan(first) and math.isnan(second) else math.inf
    return 0.0 if math.isclose(first, second, rel_tol=RTOL, abs_tol=ATOL) else abs(first - second)


def _describe(recorded: dict[str, float], ours: dict[str, float]) -> str:
    worst = max(recorded | ours, key=lambda label: gap(recorded.get(label), ours.get(label)))
    return f"{worst} was {_shown(recorded.get(worst))}, and is {_shown(ours.get(worst))}"


def _shown(number: float | None) -> str:
    return "no number" if number is None else f"{number:.8g}"


class _Rescaled(Replicate):
    """A replicate whose columns are in very slightly other units, which keeps their ties."""

    def __init__(self, job: Job, number: int, attempt: int) -> None:
        super().__init__(job.dgp, job.seed, number)
        self._attempt = attempt

    def draw(self) -> tuple[Sample, list[float]]:
        sample, moments = super().draw()
        noise = np.random.default_rng(self._attempt).standard_normal(sample.X.shape[1] + 1)
        factors = {"X": 1 + ROUNDING * noise[1:]}
        is_continuous = sample.y.ndim == 1 and sample.y.dtype.kind == "f" and (sample.y % 1).any()
        if is_continuous:
            factors["y"] = 1 + ROUNDING * noise[0]
        sample = copy(sample)
        parts = vars(sample)
        for name, factor in factors.items():
            for part in (name, f"{name}_val", f"{name}_test"):
                if parts[part] is not None:
                    parts[part] = parts[part] * factor
        return sample, moments
