"""Build generators and methods from their configs."""

import inspect
import random
from collections.abc import Sequence
from copy import copy, deepcopy
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, Protocol, runtime_checkable

import numpy as np
from hydra.utils import instantiate

from dgps.sample import FAMILIES, Sample

DIRECTIVES = ("_read_", "_pooled_", "_optional_")


@runtime_checkable
class Generator(Protocol):
    """Anything that draws samples. It may also have the attributes of `Declarations`."""

    def draw(self, rng: np.random.Generator) -> Sample: ...


@dataclass(frozen=True)
class Declarations:
    """What a generator may say about its samples, and what holds where it does not."""

    n: int | None = None
    n_val: int | None = None
    n_test: int | None = None
    names: Sequence[str] | None = None
    # None says that its samples have no truth.
    truth: Any = True
    # The distribution of y, which may name its `family`.
    response: Any = None
    # All replicates are meant to be the same.
    fixed: bool = False
    # X, and the true slopes, are meant to hold NaN.
    missing_values: bool = False

    @classmethod
    def of(cls, generator: Any) -> "Declarations":
        names = (each.name for each in fields(cls))
        return cls(**{name: getattr(generator, name) for name in names if hasattr(generator, name)})

    @property
    def p(self) -> int:
        return 0 if self.names is None else len(self.names)

    @property
    def family(self) -> str | None:
        name = getattr(self.response, "family", None) or type(self.response).__name__.lower()
        return name if name in FAMILIES else None


def stream(seed: int, replicate: int, purpose: int) -> np.random.SeedSequence:
    """Give a replicate's random stream for one purpose, and seed the global generators from it."""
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
        is_unseeded = arguments.get("random_state") is None
        self._needs_seed = is_unseeded and takes(self._factory.func, "random_state")
        self.nested = bool(targets_in([*arguments.values()]))

    def build(self, random_state: int) -> Any:
        seed = {"random_state": random_state} if self._needs_seed else {}
        estimator = deepcopy(self._factory)(**seed)
        if self.nested and hasattr(estimator, "get_params"):
            unset = [name for name, value in estimator.get_params().items() if value is None]
            inner = [name for name in unset if name.endswith("__random_state")]
            estimator.set_params(**dict.fromkeys(inner, random_state))
        return estimator


def targets_in(config: Any) -> list[str]:
    """List every `_target_` in a config, the inner ones first."""
    if isinstance(config, list):
        return [target for item in config for target in targets_in(item)]
    if not isinstance(config, dict):
        return []
    targets = targets_in(list(config.values()))
    if "_target_" in config:
        targets.append(config["_target_"])
    return targets


def read_after_fit(target: Any) -> list[str]:
    """List the arguments that a class declares it reads only after its fit."""
    # A subclass may use them in `fit`, so the declaration is not inherited.
    declared = getattr(target, "__dict__", {}).get("read_after_fit", ())
    return [declared] if isinstance(declared, str) else list(declared)


def with_params(estimator: Any, parameters: dict[str, Any]) -> Any:
    """Copy an estimator and set parameters on the copy, as attributes if it has no `set_params`."""
    reaches_inside = any("__" in name for name in parameters)
    estimator = own_copy(estimator) if reaches_inside else copy(estimator)
    if hasattr(estimator, "set_params"):
        estimator.set_params(**parameters)
        return estimator
    for name, value in parameters.items():
        if not hasattr(estimator, name):
            raise ValueError(
                f"_read_ sets {name}, but {type(estimator).__name__} keeps no self.{name}"
            )
        setattr(estimator, name, value)
    return estimator


def own_copy(thing: Any) -> Any:
    """Copy as deeply as possible. An open file or a handle of compiled code is shared."""
    try:
        return deepcopy(thing)
    except Exception:
        if not isinstance(getattr(thing, "__dict__", None), dict):
            return thing
    try:
        shallow = copy(thing)
    except Exception:
        return thing
    vars(shallow).update({name: own_copy(value) for name, value in vars(thing).items()})
    return shallow


@cache
def takes(function: Any, argument: str) -> bool:
    try:
        return argument in inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False
