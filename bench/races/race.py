"""A race times our method and a peer on the same data, one after the other."""

from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from typing import Any, NamedTuple, Self

import numpy as np

from bench.compute.clocks import cpu_timer
from bench.metrics.base import metric
from methods.r import require_r, run_r

# A call shorter than this is a warm-up, and is repeated until the repeats have taken as long.
LONG_ENOUGH = 0.2

# The same rule as `timed`.
R_TIMED = """
for (package in given$packages) suppressMessages(library(package, character.only = TRUE))
work <- function() with(given, {%s})
cpu <- function() sum(proc.time()[1:2])
start <- cpu(); answer <- work(); calls <- 1
if (cpu() - start < given$long_enough) {
  start <- cpu(); calls <- 0
  while (cpu() - start < given$long_enough) { work(); calls <- calls + 1 }
}
list(seconds = (cpu() - start) / calls, answer = as.matrix(answer))
"""


class Timed(NamedTuple):
    seconds: float
    answer: Any


def timed(work: Callable[[], Any]) -> Timed:
    elapsed = cpu_timer()
    answer = work()
    calls = 1
    if elapsed() < LONG_ENOUGH:
        elapsed = cpu_timer()
        calls = 0
        while not calls or elapsed() < LONG_ENOUGH:
            work()
            calls += 1
    return Timed(elapsed() / calls, answer)


def timed_in_r(code: str, packages: tuple[str, ...] = (), **given: Any) -> Timed:
    """Time R code, which sees `given` by name. Its value comes back flat, in column order."""
    given |= {"packages": np.array(["stats", *packages]), "long_enough": LONG_ENOUGH}
    result = run_r(R_TIMED % code, given)
    return Timed(result["seconds"][0], result["answer"])


@cache
def require_r_packages(*packages: str) -> None:
    require_r()
    for package in packages:
        found = run_r("list(found = nzchar(system.file(package = given$name)))", {"name": package})
        if not found["found"][0]:
            raise ImportError(f"the R package {package} is not installed")


def require_module(name: str) -> None:
    if find_spec(name) is None:
        raise ImportError(f"the Python package {name} is not installed")


class Race:
    """Subclasses `_run` both sides. Building one raises ImportError if its peer is missing."""

    # The largest `gap` at which the two sides count as having done the same work.
    allowed_gap = 1e-4
    # The peer at its own tolerance, if the race sets a tighter one.
    by_default_: Timed | None = None
    # A race ranks no columns. Saying so tells the runner that a metric may have no value.
    importances_ = None

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        """Ours and the peer's, with answers that should be equal."""
        raise NotImplementedError

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        self.ours_, self.theirs_ = self._run(X, y)
        return self


@metric("our_ms", timing=True)
def our_ms(race: Race, sample: Any) -> float:
    """The CPU time of our method, in milliseconds."""
    return 1000 * race.ours_.seconds


@metric("peer_ms", timing=True)
def peer_ms(race: Race, sample: Any) -> float:
    """The CPU time of the peer, in milliseconds."""
    return 1000 * race.theirs_.seconds


@metric("speedup", timing=True)
def speedup(race: Race, sample: Any) -> float | None:
    """The peer's time over ours. There is none unless the answers match."""
    matches = gap(race, sample) <= race.allowed_gap
    return race.theirs_.seconds / race.ours_.seconds if matches else None


def gap(race: Race, sample: Any) -> float:
    """The L1 distance between the answers, as a share of the L1 norm of ours."""
    return _distance(race.ours_, race.theirs_)


@metric("default_ms", timing=True)
def default_ms(race: Race, sample: Any) -> float | None:
    """The peer's time at its default tolerance, where the race sets a tighter one."""
    return None if race.by_default_ is None else 1000 * race.by_default_.seconds


def default_gap(race: Race, sample: Any) -> float | None:
    """The gap at that default tolerance."""
    return None if race.by_default_ is None else _distance(race.ours_, race.by_default_)


def _distance(*sides: Timed) -> float:
    ours, theirs = (np.ravel(side.answer).astype(float) for side in sides)
    return float(np.abs(ours - theirs).sum() / np.abs(ours).sum())
