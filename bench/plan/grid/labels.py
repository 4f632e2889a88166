"""The levels of a grid, and whether a setting really is what its label says."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from bench.compose.dotted import ABSENT, look_up
from bench.compose.yaml_files import Config

# The keys whose values a label describes.
DESCRIBED = ("dgp", "methods", "params", "seed")


@dataclass(frozen=True)
class Level:
    """One value of an axis, or one of its named sets of changes."""

    axis: str
    value: Any
    label: str
    changes: Config
    is_value: bool = False


@dataclass(frozen=True)
class OverriddenLevel:
    level: Level
    key: str
    why: str
    # The label gives the key's value, as n=400 does. A label such as M1 promises less.
    is_stated: bool
    is_unused: bool = False


def show(value: Any) -> str:
    """A config value as part of a label."""
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, list):
        return f"[{','.join(map(show, value))}]"
    if isinstance(value, dict):
        arguments = (f"{key}={show(item)}" for key, item in value.items() if key != "_target_")
        return f"{str(value.get('_target_', '')).rpartition('.')[2]}({','.join(arguments)})"
    return str(value)


def params_in(node: Any, config: Config) -> set[str]:
    """The params that a node refers to, directly or through others. "" stands for all of them."""
    found: set[str] = set()
    text, params = repr(node), config.get("params")
    while new := set(re.findall(r"\$\{[^}$]*?\bparams\b[.\[]?([\w-]*)", text)) - found:
        found |= new
        text = repr([params.get(name) for name in new]) if isinstance(params, dict) else ""
    return found


def find_undone(
    levels: Iterable[Level], setting: Config, cut: dict[str, str]
) -> list[OverriddenLevel]:
    """`setting` has all its changes, but no ``${...}`` filled in."""
    undone = []
    for level in levels:
        for key, value in _described(level.changes):
            name = key.rpartition(".")[2]
            is_stated = level.is_value or f" {name}={show(value)} " in f" {level.label} "
            param = key.split(".")[1] if key.startswith("params.") else None
            if not _holds(setting, key, value):
                why = "an override, a preset or another axis changes it"
                undone.append(OverriddenLevel(level, key, why, is_stated))
            elif param in cut and param not in params_in(setting.get("dgp"), setting):
                why = f"{cut[param]} is overridden, and no longer refers to it"
                undone.append(OverriddenLevel(level, key, why, is_stated))
            elif param and not _is_used(param, setting):
                undone.append(
                    OverriddenLevel(level, key, "nothing refers to it", is_stated, is_unused=True)
                )
    return undone


def _described(changes: Config) -> Iterator[tuple[str, Any]]:
    for key, value in changes.items():
        if key == "params" and isinstance(value, dict):
            yield from ((f"params.{name}", item) for name, item in value.items())
        elif key.split(".")[0] in DESCRIBED:
            yield key, value


def _is_used(param: str, setting: Config) -> bool:
    users = {key: item for key, item in setting.items() if key != "params"}
    siblings = re.search(rf"\$\{{\.+{re.escape(param)}\b", repr(setting.get("params")))
    return bool(siblings or {param, ""} & params_in(users, setting))


def _holds(setting: Config, key: str, value: Any) -> bool:
    found, parts = look_up(setting, key), key.split(".")
    if parts[0] == "methods" and parts[1:] and look_up(setting, ".".join(parts[:2])) is None:
        return True  # the method is switched off
    if key == "methods" and isinstance(value, dict) and isinstance(found, dict):
        return all(_holds(setting, f"methods.{label}", item) for label, item in value.items())
    if isinstance(value, str) and isinstance(found, dict):
        return True  # the name of a group's file
    return _contains(found, value)


def _contains(found: Any, value: Any) -> bool:
    """An object may have gained arguments."""
    if isinstance(value, dict) and isinstance(found, dict) and "_target_" in found:
        return all(_contains(look_up(found, str(key)), item) for key, item in value.items())
    return found is not ABSENT and (found == value or repr(found) == repr(value))
