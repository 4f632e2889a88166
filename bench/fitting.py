"""Draw one replicate and fit one method to it. Editing this file recomputes every stored cell."""

import inspect
import random
import sys
import time
from copy import deepcopy
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from hydra.utils import instantiate

DIRECTIVES = ("_read_", "_pooled_", "_optional_")


def _stream(seed: int, replicate: int, purpose: int) -> np.random.SeedSequence:
    """Also seeds the global generators, for code that draws from those."""
    stream = np.random.SeedSequence(seed, spawn_key=(replicate, purpose))
    global_seed = int(stream.generate_state(2)[1])
    np.random.seed(global_seed)
    random.seed(global_seed)
    return stream


def build_generator(config: dict) -> Any:
    _stream(0, 0, 2)
    return instantiate(config, _convert_="all")


def draw(generator: Any, seed: int, replicate: int) -> Any:
    sample = generator.draw(np.random.default_rng(_stream(seed, replicate, 0)))
    if not hasattr(sample, "X_val"):
        raise TypeError(f"draw(rng) must return a dgps.Sample, not {type(sample).__name__}")
    return sample


class Method:
    """Makes a fresh estimator from a config for every fit."""

    def __init__(self, config: dict) -> None:
        arguments = {key: value for key, value in config.items() if key not in DIRECTIVES}
        self._factory = instantiate(arguments, _convert_="all", _partial_=True)
        self._pooled = bool(config.get("_pooled_"))
        self._seeded = arguments.get("random_state") is None and _takes(
            self._factory.func, "random_state"
        )
        self._nested = "_target_" in repr([*arguments.values()])

    def build(self, random_state: int) -> Any:
        seed = {"random_state": random_state} if self._seeded else {}
        estimator = deepcopy(self._factory)(**seed)
        if self._nested and hasattr(estimator, "get_params"):
            unset = [name for name, value in estimator.get_params().items() if value is None]
            inner = [name for name in unset if name.endswith("__random_state")]
            estimator.set_params(**dict.fromkeys(inner, random_state))
        return estimator

    def fit(self, sample: Any, seed: int, replicate: int) -> tuple[Any, Any, float]:
        """The fitted estimator, the sample as it saw it, and the CPU seconds of the fit."""
        estimator = self.build(int(_stream(seed, replicate, 1).generate_state(1)[0]))
        if self._pooled and sample.X_val is not None:
            X, y = np.vstack([sample.X, sample.X_val]), np.concatenate([sample.y, sample.y_val])
            sample = replace(sample, X=X, y=y, X_val=None, y_val=None)
        # Copies, so that a method which writes to its input cannot harm the next.
        data = sample.X.copy(), sample.y.copy()
        validation = {}
        if sample.X_val is not None and _takes(type(estimator).fit, "X_val"):
            validation = {"X_val": sample.X_val.copy(), "y_val": sample.y_val.copy()}
        start = _cpu_seconds()
        estimator.fit(*data, **validation)
        runtime = max(_cpu_seconds() - start, 0.0)
        # A method that works in another process has to time itself.
        return estimator, sample, getattr(estimator, "runtime_", runtime)


@cache
def _takes(function: Any, argument: str) -> bool:
    try:
        return argument in inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False


def _cpu_seconds() -> float:
    """CPU time of this process, less what numba spent compiling or loading kernels."""
    compiling = _compile_clock().seconds if "numba" in sys.modules else 0.0
    return time.process_time() - compiling


@cache
def _compile_clock() -> Any:
    from numba.core import event

    class CompileClock(event.Listener):
        seconds, depth = 0.0, 0

        def on_start(self, _: event.Event) -> None:
            self.seconds -= 0 if self.depth else time.process_time()
            self.depth += 1

        def on_end(self, _: event.Event) -> None:
            self.depth -= 1
            self.seconds += 0 if self.depth else time.process_time()

    event.register("numba:compiler_lock", clock := CompileClock())
    return clock
