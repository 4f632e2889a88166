"""Correct a generator's default arguments by what the built generator holds.

A signature can mislead in two ways: `response=None` stands for `Gaussian()`, and the default
`sigma` of `Gaussian(snr=2)` is not in force.
"""

import math
from typing import Any

import dgps
from bench.compose.yaml_files import Config
from bench.plan.arguments import parameters_of

_ABSENT = object()


def as_built(arguments: Config, given: Config, built: Any) -> Config:
    """Correct `arguments`, which are those that were `given` and the defaults, at any depth."""
    if type(built).__name__ != arguments["_target_"].rpartition(".")[2]:
        return arguments  # it is a function's result, or its owner has not kept it
    corrected = dict(arguments)
    for name, value in arguments.items():
        held = getattr(built, name, _ABSENT)
        if isinstance(value, dict) and "_target_" in value:
            corrected[name] = as_built(value, given.get(name, {}), held)
        elif given.get(name) is None and _is_part(held):
            corrected[name] = _config_of(held)
        elif name not in given and _is_unset(held):
            corrected[name] = None
    return corrected


def _is_part(thing: Any) -> bool:
    """Say whether this is one of our classes, and keeps each argument as a number or a word."""
    kind = type(thing)
    if getattr(dgps, kind.__name__, None) is not kind:
        return False
    held = [getattr(thing, name, _ABSENT) for name in parameters_of(kind) or ()]
    return all(isinstance(value, str | int | float | None) for value in held)


def _config_of(part: Any) -> Config:
    config: Config = {"_target_": f"dgps.{type(part).__name__}"}
    for name in parameters_of(type(part)) or ():
        value = getattr(part, name)
        config[name] = None if _is_unset(value) else value
    return config


def _is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))
