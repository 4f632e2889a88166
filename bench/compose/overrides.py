"""KEY=VALUE overrides in Hydra's grammar, applied to plain dictionaries."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from bench.compose.yaml_files import Config, group_option
from bench.errors import UsageError, first_line

MAX_SETTINGS = 10_000
# What may differ between the settings of one study.
SETTING_KEYS = ("dgp", "methods", "params", "metrics", "seed", "reps", "method_reps")
# A comma list for one of these is its value, not a sweep.
LIST_KEYS = {"only.methods", "only.settings", "metrics", "statistics", "target.metrics"}
# Paths and labels hold characters that Hydra's grammar reserves.
TEXT_KEYS = {"only.methods", "only.settings", "metrics", "out", "cache", "scheduler", "title"}


@dataclass(frozen=True)
class Override:
    key: str
    values: list[Any]
    is_sweep: bool = False


def parse_override(text: str) -> Override:
    key, equals, value = text.partition("=")
    if key.startswith("~"):
        return Override(key[1:], [None])
    # In method@methods.mine=rsm, the part after the @ says where the option goes.
    key = key.lstrip("+").rpartition("@")[2]
    if not (key and equals):
        raise UsageError(f"{text!r} is not an override: write KEY=VALUE")
    try:
        parsed = OverridesParser.create().parse_override(f"key={value}")
    except HydraException as error:
        if key in LIST_KEYS & TEXT_KEYS:
            items = value[1:-1] if value.startswith("[") else value
            return Override(key, [[item.strip(" '\"") for item in items.split(",")]])
        if key in TEXT_KEYS or key.endswith(".file"):
            return Override(key, [value])
        raise UsageError(f"cannot read the value in {text!r}: {first_line(error)}") from None
    if not parsed.is_sweep_override():
        return Override(key, [parsed.value()])
    if not (parsed.is_choice_sweep() or parsed.is_range_sweep()):
        raise UsageError(f"{text!r}: a sweep is a comma list or range()")
    values = [_tidy(item) for item in islice(parsed.sweep_iterator(), MAX_SETTINGS + 1)]
    if parsed.is_range_sweep():  # rounding can let the end point slip in
        values = [item for item in values if item != parsed.value().stop]  # type: ignore[union-attr]
    if not 0 < len(values) <= MAX_SETTINGS:
        raise UsageError(f"{text!r} must give between 1 and {MAX_SETTINGS:,} values")
    return Override(key, [values]) if key in LIST_KEYS else Override(key, values, is_sweep=True)


def _tidy(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.12g}")
    if isinstance(value, list):
        return [_tidy(item) for item in value]
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items()}
    return getattr(value, "text", value)  # Hydra wraps quoted strings


def apply_overrides(config: Config, texts: Iterable[str], folder: Path) -> None:
    """Change a study's config in place, so that it runs the same without the overrides."""
    overrides = list(map(parse_override, texts))
    keys = [override.key for override in overrides]
    # The preset goes first, so that every other override wins over it.
    for override in sorted(overrides, key=lambda o: (o.key != "preset", ancestors(o.key, keys))):
        key, root = override.key, override.key.split(".")[0]
        grids = config.get("grid") or {}
        grids = grids if isinstance(grids, list) else [grids]
        if override.is_sweep and root not in {"dgp", "methods", "params", "seed"}:
            raise UsageError(f"{key} cannot be swept; sweep dgp, methods, params or seed")
        if override.is_sweep or any(isinstance(grid.get(key), list) for grid in _dicts(grids)):
            for grid in _dicts(grids):
                if override.is_sweep or key in grid:
                    grid[key] = override.values
            config["grid"] = grids if len(grids) > 1 else grids[0]
            config.get("overrides", {}).pop(key, None)
            if override.is_sweep:
                config["sweeps"] = list(dict.fromkeys([*config.get("sweeps", []), key]))
                continue
        assign(config, key, override.values[0], folder)
        if root in SETTING_KEYS and (config.get("grid") or config.get("preset")):
            # Kept apart too, since an override wins over what the grid sets.
            config.setdefault("overrides", {}).pop(key, None)
            config["overrides"][key] = override.values[0]


def ancestors(key: str, keys: Iterable[str]) -> int:
    """Sorting by this sets dgp before dgp.n, so that the one does not wipe out the other."""
    return sum(key.startswith(f"{other}.") for other in keys)


def _dicts(items: list) -> list[dict]:
    return [item for item in items if isinstance(item, dict)]


def assign(config: Config, key: str, value: Any, folder: Path) -> None:
    """Set a dotted key, adding what is missing on the way.

    A mapping replaces the old value, unless it only gives arguments to an existing object. A name
    in place of a generator or a method stands for that file of the group dgp or method.
    """
    node: Any = config
    parts = key.split(".")
    name, parts = _next_step(node, parts, key)
    while parts:
        if isinstance(node, dict) and node.get(name) is None:
            if name in node and node is config.get("methods"):
                return  # this setting has switched the method off
            node[name] = {}
        if isinstance(node[name], str):
            node[name] = _expand(config, node, name, node[name], folder)
        node = node[name]
        name, parts = _next_step(node, parts, key)

    old = node.get(name) if isinstance(node, dict) else node[name]
    has_arguments = isinstance(old, dict) and ("_target_" in old or key == "params")
    if has_arguments and isinstance(value, dict) and "_target_" not in value:
        for argument, item in value.items():
            assign(config, f"{key}.{argument}", item, folder)
    else:
        node[name] = _expand(config, node, name, deepcopy(value), folder)


def expand_groups(config: Config, folder: Path) -> None:
    """Replace each name that stands for a group's file by its content."""
    methods = config.get("methods")
    for node in (config, methods if isinstance(methods, dict) else {}):
        for name, value in node.items():
            node[name] = _expand(config, node, name, value, folder)


def _expand(config: Config, node: Any, name: Any, value: Any, folder: Path) -> Any:
    if isinstance(value, str) and "${" not in value:
        if node is config and name == "dgp":
            return group_option("dgp", value, folder)
        if node is config.get("methods"):
            return group_option("method", value, folder)
    return value


def _next_step(node: Any, parts: list[str], key: str) -> tuple[Any, list[str]]:
    """The child of a node that a dotted path leads to, and the rest of the path."""
    head = int(parts[0]) if parts[0].isdecimal() else parts[0]
    if isinstance(node, list) and head in range(len(node)):
        return head, parts[1:]
    if not isinstance(node, dict):
        raise UsageError(f"cannot set {key}: {node!r} has no {parts[0]!r}")
    for length in range(len(parts), 0, -1):  # labels and axes may hold dots themselves
        if (name := ".".join(parts[:length])) in node:
            return name, parts[length:]
    return head, parts[1:]
