"""Make sure that a user's generator draws each replicate from its `rng`, and from nothing else."""

import warnings
from typing import Any

import numpy as np
from hydra.utils import get_object

from bench.compute.clocks import time_limit
from bench.compute.fitting import IF_MEANT, draw
from bench.plan.instantiate import Declarations, build_generator, targets_in
from bench.plan.tasks import Spec
from dgps.sample import SampleError

PARTS = ("X", "y", "X_val", "y_val", "X_test", "y_test")
# From here on, the number of a replicate is that of no cell.
NO_CELL = 2**32
# A BLAS may round otherwise when the same numbers lie at another address.
ROUNDING = 1e-12
_warnings: dict[Spec, list[str]] = {}


def check_repeatable(dgp: Spec, seed: int, replicate: int, limit: float | None) -> list[str]:
    """Make three extra draws before a process's first cell on a generator. Give any warnings."""
    if dgp not in _warnings:
        if all(map(_is_packaged, targets_in(dgp.config))):
            _warnings[dgp] = []
        else:
            with warnings.catch_warnings(action="ignore"):
                _warnings[dgp] = _try(dgp.config, seed, replicate, limit)
    return _warnings[dgp]


def _try(config: dict, seed: int, replicate: int, limit: float | None) -> list[str]:
    def drawn(generator: Any, number: int) -> dict[str, np.ndarray]:
        with time_limit(limit):
            sample = draw(generator, seed, number)
        parts = {name: getattr(sample, name) for name in PARTS}
        parts["truth"] = getattr(sample.truth, "coef", None)
        if parts["truth"] is None:
            parts["truth"] = getattr(sample.truth, "support", None)
        return {name: np.array(part) for name, part in parts.items() if part is not None}

    fresh = drawn(build_generator(config), replicate)
    used = build_generator(config)
    is_packaged = _is_packaged(config["_target_"])
    may_lack_slopes = is_packaged or Declarations.of(used).missing_values
    if np.isnan(fresh.get("truth", 0)).any() and not may_lack_slopes:
        raise SampleError(f"truth.coef holds NaN; {IF_MEANT}")
    try:
        other = drawn(used, NO_CELL + replicate)
    except Exception:  # a failure there is not this cell's
        other = {}
    if differing := _differences(fresh, drawn(used, replicate)):
        raise SampleError(
            f"{config['_target_']} gave two different {differing[0]} for the same rng. It must "
            "take every random number from the rng that draw is given, and keep nothing from one "
            "draw to the next"
        )
    if _differences(fresh, other) or Declarations.of(used).fixed:
        return []
    message = f"{config['_target_']} ignores the rng that it is given: all replicates are the same"
    if "truth" in fresh:
        raise SampleError(f"{message}; if that is meant, give the generator fixed = True")
    return [] if is_packaged else [f"UserWarning: {message}"]


def _is_packaged(target: str) -> bool:
    return target.startswith("dgps.") and get_object(target).__module__.startswith("dgps.")


def _differences(first: dict[str, np.ndarray], second: dict[str, np.ndarray]) -> list[str]:
    return [name for name in first if name not in second or not _same(first[name], second[name])]


def _same(first: np.ndarray, second: np.ndarray) -> bool:
    if first.shape != second.shape or first.dtype.kind != "f":
        return np.array_equal(first, second)
    size = np.abs(np.nan_to_num(first)).max(initial=0)
    return np.allclose(first, second, rtol=0, atol=ROUNDING * size, equal_nan=True)
