"""Build generators and methods from configs. Editing this file recomputes every stored cell."""

import inspect
import random
from copy import deepcopy
from functools import cache
from typing import Any

import numpy as np
from hydra.utils import instantiate

DIRECTIVES = ("_read_", "_pooled_", "_optional_")


def stream(seed: int, replicate: int, purpose: int) -> np.random.SeedSequence:
    """Also seeds the global generators, for code that draws from those."""
    sequence = np.random.SeedSequence(seed, spawn_key=(replicate, purpose))
    global_seed = int(sequence.generate_state(2)[1])
    np.random.seed(global_seed)
    random.seed(global_seed)
    return sequence


def build_generator(config: dict) -> Any:
    stream(0, 0, 2)
    return instantiate(config, _convert_="all")


class Method:
    """Makes a fresh estimator from a config for every fit."""

    def __init__(self, config: dict) -> None:
        arguments = {key: value for key, value in config.items() if key not in DIRECTIVES}
        self._factory = instantiate(arguments, _convert_="all", _partial_=True)
        self.pooled = bool(config.get("_pooled_"))
        self._seeded = arguments.get("random_state") is None and takes(
            self._factory.func, "random_state"
        )
        self.nested = "_target_" in repr([*arguments.values()])

    def build(self, random_state: int) -> Any:
        seed = {"random_state": random_state} if self._seeded else {}
        estimator = deepcopy(self._factory)(**seed)
        if self.nested and hasattr(estimator, "get_params"):
            unset = [name for name, value in estimator.get_params().items() if value is None]
            inner = [name for name in unset if name.endswith("__random_state")]
            estimator.set_params(**dict.fromkeys(inner, random_state))
        return estimator


@cache
def takes(function: Any, argument: str) -> bool:
    try:
        return argument in inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False
