"""Read, set and delete the dotted keys of a plain config."""

from collections.abc import Iterable
from copy import deepcopy
from pathlib import Path
from typing import Any

from bench.compose.yaml_files import Config, group_option
from bench.errors import UsageError

ABSENT: Any = object()


def ancestors(key: str, keys: Iterable[str]) -> int:
    """Count a key's parents among others. Sorting by this sets dgp before dgp.n."""
    return sum(key.startswith(f"{other}.") for other in keys)


def look_up(config: Config, key: str) -> Any:
    node, name = _holder(config, key)
    return ABSENT if node is None else node[name]


def delete(config: Config, key: str) -> None:
    """Delete a key. A method is only switched off, so that whatever names it stays valid."""
    node, name = _holder(config, key)
    if node is None:
        return
    if node is config.get("methods"):
        config["methods"][name] = None
    else:
        del node[name]


def _holder(config: Config, key: str) -> tuple[Any, Any]:
    """Find the mapping or list that has the key, or None, and the key's name there."""
    node = config
    parts = key.split(".")
    while True:
        try:
            name, parts = _next_step(node, parts, key)
        except UsageError:
            return None, None
        if isinstance(node, dict) and name not in node:
            return None, None
        if not parts:
            return node, name
        node = node[name]


def gives_arguments(old: Any, key: str, value: Any) -> bool:
    has_arguments = isinstance(old, dict) and ("_target_" in old or key == "params")
    return has_arguments and isinstance(value, dict) and "_target_" not in value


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
    if gives_arguments(old, key, value):
        for argument, item in value.items():
            assign(config, f"{key}.{argument}", item, folder)
    else:
        node[name] = _expand(config, node, name, deepcopy(value), folder)


def expand_groups(config: Config, folder: Path) -> None:
    """Replace each name that stands for a group's file by its content."""
    if "dgp" in config:
        config["dgp"] = _expand(config, config, "dgp", config["dgp"], folder)
    methods = config.get("methods")
    if isinstance(methods, dict):
        for label, method in methods.items():
            methods[label] = _expand(config, methods, label, method, folder)


def _expand(config: Config, node: Any, name: Any, value: Any, folder: Path) -> Any:
    if isinstance(value, str) and "${" not in value:
        if node is config and name == "dgp":
            return group_option("dgp", value, folder)
        if node is config.get("methods"):
            return group_option("method", value, folder)
    return value


def _next_step(node: Any, parts: list[str], key: str) -> tuple[Any, list[str]]:
    """Find the child of a node that a dotted path leads to, and the rest of the path."""
    head = int(parts[0]) if parts[0].isdecimal() else parts[0]
    if isinstance(node, list) and head in range(len(node)):
        return head, parts[1:]
    if not isinstance(node, dict):
        raise UsageError(f"cannot set {key}: {node!r} has no {parts[0]!r}")
    for length in range(len(parts), 0, -1):  # labels and axes may hold dots themselves
        name = ".".join(parts[:length])
        if name in node:
            return name, parts[length:]
    return head, parts[1:]
