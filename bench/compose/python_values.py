"""Turn a study that was written in Python into the plain data that a YAML file would give."""

import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from types import FunctionType
from typing import Any

from bench.compose.objects import arguments_of, export
from bench.errors import UsageError

DEEPEST = 100
KEYS_WITH_OBJECTS = ("dgp", "methods", "params", "grid", "presets", "metrics", "figures")


def plain(value: Any, path: tuple = (), objects: dict[str, str] | None = None) -> Any:
    """Convert a value at a path of a study. `objects` collects the modules that it needs."""
    if len(path) > DEEPEST:
        raise UsageError(f"{'.'.join(map(str, path[:3]))} holds itself, which is a cycle")
    if value is None or type(value) in (bool, int, float, str):
        return value
    if type(value).__module__.startswith("omegaconf."):
        return plain(_from_omegaconf(value, is_whole=not path), path, objects)
    if isinstance(value, Mapping):
        return {plain(key, path): plain(item, (*path, key), objects) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, (*path, position), objects) for position, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if hasattr(value, "tolist") and not isinstance(value, type):
        converted = value.tolist()  # NumPy's numbers and arrays, and pandas' columns
        if type(converted) is not type(value):
            return plain(converted, path)
    return _described(value, path, objects)


def _described(value: Any, path: tuple, objects: dict[str, str] | None) -> Any:
    """Describe a class or function by its name, and an object by its class and arguments."""
    where = ".".join(map(str, path))
    is_metric = path[:1] == ("metrics",) and len(path) <= 3
    is_named = is_metric or path[-1:] == ("_target_",) or path[::2] == ("figures", "kind")
    name = _dotted_name(value)
    if not name:
        if objects is None or path[0] not in KEYS_WITH_OBJECTS:
            raise UsageError(f"{where} cannot be a {type(value).__name__}")
        if not (is_named or isinstance(value, type | FunctionType)):
            return _built(value, path, objects)
        name = export(value, objects, where)
    if is_named:
        return name
    if path == ("dgp",) or (path[:1] == ("methods",) and len(path) == 2):
        return {"_target_": name}
    return {"_target_": "hydra.utils.get_object", "path": name}


def _built(thing: Any, path: tuple, objects: dict[str, str]) -> dict[str, Any]:
    arguments = arguments_of(thing)
    if arguments is None:
        return {"_target_": export(thing, objects, ".".join(map(str, path)), as_factory=True)}
    config = {name: _exactly(item, (*path, name), objects) for name, item in arguments.items()}
    return {"_target_": plain(type(thing), (*path, "_target_"), objects), **config}


def _exactly(value: Any, path: tuple, objects: dict[str, str]) -> Any:
    """Describe an object's argument so that it keeps its type, which its class may depend on."""
    if type(value) is list:
        return [_exactly(item, (*path, k), objects) for k, item in enumerate(value)]
    if type(value) is tuple:
        return {"_target_": "builtins.tuple", "_args_": [_exactly(list(value), path, objects)]}
    if type(value) is dict and all(type(key) in (int, str) for key in value):
        return {key: _exactly(item, (*path, key), objects) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return {"_target_": "pathlib.Path", "_args_": [os.fsdecode(value)]}
    if value is None or type(value) in (bool, int, float, str):
        return value
    if type(value).__module__ == "numpy" and getattr(value, "shape", None) == ():
        return value.item()
    return _described(value, path, objects)


def _dotted_name(value: Any) -> str | None:
    """Name a function or class, if it can be imported by that name."""
    module = getattr(value, "__module__", None)
    name = getattr(value, "__name__", None)
    found = getattr(sys.modules.get(str(module)), str(name), None) is value
    return f"{module}.{name}" if found and module != "__main__" else None


def _from_omegaconf(node: Any, is_whole: bool) -> Any:
    """Convert a node, and fill in only what refers to the application around the study."""
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    raw: Any = OmegaConf.to_container(node)
    is_root = is_whole and node._get_parent() is None

    def settle(config: Any, part: Any) -> None:
        keys = list(part) if isinstance(part, dict) else range(len(part))
        for key in keys:
            item = part[key]
            if isinstance(item, dict | list):
                settle(config[key], item)
            elif isinstance(item, str) and "${" in item and not _waits(item, is_root):
                with suppress(OmegaConfBaseException):
                    found = config[key]
                    if OmegaConf.is_config(found):
                        found = OmegaConf.to_container(found, resolve=True)
                    part[key] = found

    settle(node, raw)
    return raw


def _waits(interpolation: str, is_root: bool) -> bool:
    """Say whether a reference is to the study's own keys, which each setting fills in later."""
    return is_root and ":" not in interpolation
