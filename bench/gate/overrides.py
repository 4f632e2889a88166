"""The overrides of a check, and those of them that a baseline keeps."""

import json
import warnings
from collections.abc import Mapping
from typing import Any

from bench.compose.overrides import parse_override
from bench.compose.python_values import plain
from bench.compose.study import Overrides

# These say how to run, not what, so a baseline does not keep them.
HOW_TO_RUN = ("jobs", "cache", "out", "backend", "scheduler", "time_limit", "limits")
# A text as on the command line, or a dict of one key and its value.
Override = str | dict[str, Any]


def one_by_one(overrides: Overrides) -> list[Override]:
    """List overrides so that each sets one key."""
    if isinstance(overrides, str):
        return [overrides]
    if isinstance(overrides, Mapping):
        return [{key: value} for key, value in overrides.items()]
    return [one for each in overrides for one in one_by_one(each)]


def keys_of(overrides: list[Override]) -> set[str]:
    return set(map(_key, overrides))


def to_keep(overrides: list[Override]) -> list[Override]:
    """Give the overrides that say what to run, as JSON can hold them."""
    kept: list[Override] = []
    for override in overrides:
        key = _key(override)
        if key.split(".")[0] in HOW_TO_RUN:
            continue
        if isinstance(override, str):
            kept.append(override)
            continue
        # A notebook's class would be kept as its code is now, and no change to it be noticed.
        objects: dict[str, str] = {}
        value = plain(override[key], tuple(key.split(".")), objects)
        if objects or json.loads(json.dumps(value)) != value:
            warnings.warn(f"A baseline cannot keep this {key}; give it to each check", stacklevel=1)
        else:
            kept.append({key: value})
    return kept


def _key(override: Override) -> str:
    return parse_override(override).key if isinstance(override, str) else next(iter(override))
