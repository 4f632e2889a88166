"""Turn a study that was written in Python into the plain data that a YAML file would give."""

import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from bench.errors import UsageError

DEEPEST = 100


def plain(value: Any, path: tuple = ()) -> Any:
    if len(path) > DEEPEST:
        raise UsageError(f"{'.'.join(map(str, path[:3]))} holds itself, which is a cycle")
    if value is None or type(value) in (bool, int, float, str):
        return value
    if type(value).__module__.startswith("omegaconf."):
        return plain(_from_omegaconf(value, is_whole=not path), path)
    if isinstance(value, Mapping):
        return {plain(key, path): plain(item, (*path, key)) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, (*path, position)) for position, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if name := _dotted_name(value):
        if path[-1:] == ("_target_",) or (path[:1] == ("metrics",) and len(path) <= 3):
            return name
        if path == ("dgp",) or (path[:1] == ("methods",) and len(path) == 2):
            return {"_target_": name}
        return {"_target_": "hydra.utils.get_object", "path": name}
    if hasattr(value, "tolist") and type(converted := value.tolist()) is not type(value):
        return plain(converted, path)  # NumPy's numbers and arrays, and pandas' columns
    raise UsageError(
        f"{'.'.join(map(str, path))} is a {type(value).__name__}, which cannot be sent to workers "
        'and stored; describe it, as in {"_target_": "module.Class", "argument": 1}'
    )


def _dotted_name(value: Any) -> str | None:
    """Name a function or class, if it can be imported by that name."""
    module, name = getattr(value, "__module__", None), getattr(value, "__name__", None)
    found = getattr(sys.modules.get(str(module)), str(name), None) is value
    return f"{module}.{name}" if found and module != "__main__" else None


def _from_omegaconf(node: Any, is_whole: bool) -> Any:
    """Convert a node, and fill in only what refers to the application around the study."""
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    raw: Any = OmegaConf.to_container(node)
    is_root = is_whole and node._get_parent() is None

    def settle(config: Any, part: Any) -> None:
        for key, item in list(part.items() if isinstance(part, dict) else enumerate(part)):
            if isinstance(item, dict | list):
                settle(config[key], item)
            elif isinstance(item, str) and "${" in item and not _waits(item, is_root):
                with suppress(OmegaConfBaseException):
                    found = config[key]
                    is_node = OmegaConf.is_config(found)
                    part[key] = OmegaConf.to_container(found, resolve=True) if is_node else found

    settle(node, raw)
    return raw


def _waits(interpolation: str, is_root: bool) -> bool:
    return is_root and ":" not in interpolation
