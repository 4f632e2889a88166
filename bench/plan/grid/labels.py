"""The choices of a grid, and whether a setting really is what its label says."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from bench.compose.dotted import ABSENT, look_up
from bench.compose.yaml_files import Config, references

# The keys whose values a label describes.
DESCRIBED = ("dgp", "methods", "params", "seed", "level_of", "as_published")
PARAM = re.compile(r"\$\{[^}$]*?\bparams\b[.\[]?([\w-]*)")


@dataclass(frozen=True)
class Choice:
    """One value of an axis, or one of its named sets of changes. The manual calls it a level."""

    axis: str
    value: Any
    label: str
    changes: Config
    is_value: bool = False


@dataclass(frozen=True)
class LostChange:
    """A key that a choice sets, and why that has no effect."""

    choice: Choice
    key: str
    why: str
    # The label gives the key's value, as n=400 does. A label such as M1 promises less.
    is_stated: bool
    is_unused: bool = False


def show(value: Any) -> str:
    """Write a config value as part of a label."""
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, list):
        return f"[{','.join(map(show, value))}]"
    if isinstance(value, dict):
        arguments = (f"{key}={show(item)}" for key, item in value.items() if key != "_target_")
        return f"{str(value.get('_target_', '')).rpartition('.')[2]}({','.join(arguments)})"
    return str(value)


def params_in(node: Any, config: Config) -> set[str]:
    """Find the params that a node refers to, directly or through others. "" stands for all."""
    params = config.get("params")
    found: set[str] = set()
    while new := set(PARAM.findall(" ".join(references(node)))) - found:
        found |= new
        node = [params.get(name) for name in new] if isinstance(params, dict) else None
    return found


def find_lost_changes(
    choices: Iterable[Choice], setting: Config, cut_references: dict[str, str]
) -> list[LostChange]:
    """List what the choices ask for and do not get. `setting` has no ``${...}`` filled in."""
    lost = []
    for choice in choices:
        for key, value in _described(choice.changes):
            name = key.rpartition(".")[2]
            is_stated = choice.is_value or f" {name}={show(value)} " in f" {choice.label} "
            param = key.split(".")[1] if key.startswith("params.") else None
            if not _holds(setting, key, value):
                why = "an override, a preset or another axis changes it"
                lost.append(LostChange(choice, key, why, is_stated))
            elif param in cut_references and param not in params_in(setting.get("dgp"), setting):
                why = f"{cut_references[param]} is overridden, and no longer refers to it"
                lost.append(LostChange(choice, key, why, is_stated))
            elif param and not _is_used(param, setting):
                why = "nothing refers to it"
                lost.append(LostChange(choice, key, why, is_stated, is_unused=True))
    return lost


def _described(changes: Config) -> Iterator[tuple[str, Any]]:
    for key, value in changes.items():
        if key == "params" and isinstance(value, dict):
            yield from ((f"params.{name}", item) for name, item in value.items())
        elif key.split(".")[0] in DESCRIBED:
            yield key, value


def _is_used(param: str, setting: Config) -> bool:
    users = {key: item for key, item in setting.items() if key != "params"}
    by_sibling = has_relative_reference(setting.get("params"), rf"{re.escape(param)}\b")
    return by_sibling or bool({param, ""} & params_in(users, setting))


def has_relative_reference(node: Any, pattern: str = "") -> bool:
    return any(re.search(rf"\$\{{\.+{pattern}", text) for text in references(node))


def _holds(setting: Config, key: str, value: Any) -> bool:
    found = look_up(setting, key)
    parts = key.split(".")
    if parts[0] == "methods" and parts[1:] and look_up(setting, ".".join(parts[:2])) is None:
        return True  # the method is switched off
    if key == "methods" and isinstance(value, dict) and isinstance(found, dict):
        return all(_holds(setting, f"methods.{label}", item) for label, item in value.items())
    if isinstance(value, str) and isinstance(found, dict):
        return True  # the name of a group's file
    return _contains(found, value)


def _contains(found: Any, value: Any) -> bool:
    """Say whether a value is what was set, though an object may have gained arguments."""
    if isinstance(value, dict) and isinstance(found, dict) and "_target_" in found:
        return all(_contains(look_up(found, str(key)), item) for key, item in value.items())
    return found is not ABSENT and (found == value or repr(found) == repr(value))
