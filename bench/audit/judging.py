"""Compute one recorded cell again, and judge the difference."""

import math
from copy import copy
from typing import Any

import numpy as np

from bench.compute.fitting import same_moments
from bench.compute.replicate import Replicate
from bench.plan.model import Row
from bench.plan.tasks import Cell, Job
from dgps.sample import Sample

SAME, NEAR_TIE, DIFFERENT, OTHER_DATA = "same", "near tie", "different answer", "different data"
# Values agree to these relative and absolute errors, which is far below any printed digit.
RTOL, ATOL = 1e-6, 1e-9
# A change of the data's units by this share stands in for the rounding of another machine. If the
# answer hangs on a tie, each try has an even chance of showing it.
ROUNDING, TRIES = 1e-12, 10
# The recorded value may lie this many times as far from ours as the furthest try.
REACH = 3


def judge(row: Row, number: int, recorded: dict[str, Any], moments: list[float]) -> tuple[str, str]:
    """Give the verdict on a cell, and what differs."""
    job, specs = row.job, [spec for spec in row.metrics if not spec.timing]
    replicate = Replicate(job.dgp, job.seed, number)
    if not same_moments(moments, replicate.draw()[1]):
        return OTHER_DATA, "the generator no longer draws the recorded sample"
    ours, _ = replicate.compute(Cell(job, specs))
    gaps = {spec: size for spec in specs if (size := gap(recorded[spec.key], ours[spec.key]))}
    if not gaps:
        return SAME, ""
    detail = "; ".join(_describe(s.label, recorded[s.key], ours[s.key]) for s in gaps)
    for attempt in range(TRIES):
        other, _ = _Rescaled(job, number, attempt).compute(Cell(job, specs))
        gaps = {
            s: size for s, size in gaps.items() if size > REACH * gap(other[s.key], ours[s.key])
        }
        if not gaps:
            return NEAR_TIE, detail
    return DIFFERENT, detail


def gap(first: Any, second: Any) -> float:
    """Measure how far apart two values of a metric are. Rounding errors count as 0."""
    if isinstance(first, dict) and isinstance(second, dict):
        return max((gap(first.get(k), second.get(k)) for k in first | second), default=0.0)
    if not (isinstance(first, int | float) and isinstance(second, int | float)):
        return 0.0 if first is second else math.inf
    if math.isnan(first) or math.isnan(second):
        return 0.0 if math.isnan(first) and math.isnan(second) else math.inf
    return 0.0 if math.isclose(first, second, rel_tol=RTOL, abs_tol=ATOL) else abs(first - second)


def _describe(label: str, recorded: Any, ours: Any) -> str:
    if isinstance(recorded, dict) and isinstance(ours, dict):
        worst = max(recorded | ours, key=lambda k: gap(recorded.get(k), ours.get(k)))
        return _describe(f"{label}[{worst}]", recorded.get(worst), ours.get(worst))
    was, now = (f"{v:.8g}" if isinstance(v, int | float) else "no number" for v in (recorded, ours))
    return f"{label} was {was}, and is {now}"


class _Rescaled(Replicate):
    """A replicate whose columns are in very slightly other units, which keeps their ties."""

    def __init__(self, job: Job, number: int, attempt: int) -> None:
        super().__init__(job.dgp, job.seed, number)
        self._attempt = attempt

    def draw(self) -> tuple[Sample, list[float]]:
        sample, moments = super().draw()
        noise = np.random.default_rng(self._attempt).standard_normal(sample.X.shape[1] + 1)
        factors = {"X": 1 + ROUNDING * noise[1:]}
        if sample.y.ndim == 1 and sample.y.dtype.kind == "f" and (sample.y % 1).any():
            factors["y"] = 1 + ROUNDING * noise[0]
        parts = vars(sample := copy(sample))
        for name, factor in factors.items():
            for part in (name, f"{name}_val", f"{name}_test"):
                parts[part] = None if parts[part] is None else parts[part] * factor
        return sample, moments
