"""Expand a study's grid into its settings."""

import math
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from bench.compose.overrides import MAX_SETTINGS, SETTING_KEYS, ancestors, assign, expand_groups
from bench.compose.schema import Study, Varying
from bench.compose.typecheck import convert
from bench.compose.yaml_files import Config, resolve
from bench.errors import UsageError, unknown

QUICK_REPS = 10
# The columns of the result tables, which no axis may share.
RESERVED = "setting method replicate metric value statistic estimate mcse reps failures index"


@dataclass(frozen=True)
class Setting:
    label: str
    axes: dict[str, Any]
    config: Varying

    @property
    def methods(self) -> dict[str, Config]:
        return {label: method for label, method in self.config.methods.items() if method}


@dataclass(frozen=True)
class Level:
    """One value of an axis."""

    axis: str
    value: Any
    label: str
    changes: Config


def expand_grid(config: Config, study: Study) -> list[Setting]:
    grids = [
        [_levels(axis, values, list(grid)) for axis, values in grid.items()]
        for grid in study.grid or [{}]
    ]
    if (count := sum(math.prod(map(len, axes)) for axes in grids)) > MAX_SETTINGS:
        raise UsageError(f"the grid has {count:,} settings; the limit is {MAX_SETTINGS:,}")
    settings = [_setting(config, study, levels) for axes in grids for levels in product(*axes)]
    label, times = Counter(setting.label for setting in settings).most_common(1)[0]
    if times > 1:
        raise UsageError(f"the grid gives the setting {label!r} {times} times")
    return settings


def short_name(axis: str, axes: list[str]) -> str:
    """The shortest end of a dotted key that no other axis has."""
    parts = axis.split(".")
    for start in reversed(range(len(parts))):
        end = ".".join(parts[start:])
        if not end.isdecimal() and sum(f".{other}".endswith(f".{end}") for other in axes) == 1:
            return end
    return axis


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


def _levels(axis: str, values: Any, axes: list[str]) -> list[Level]:
    if axis in RESERVED.split():
        raise UsageError(f"a grid axis cannot be called {axis!r}: the results have such a column")
    if values in ([], {}):
        raise UsageError(f"the grid axis {axis} has no values")
    if isinstance(values, dict):
        named = convert(values, dict[str, dict[str, Any]], f"grid.{axis}")
        return [Level(axis, label, label, changes) for label, changes in named.items()]
    values = values if isinstance(values, list) else [values]
    numeric = all(type(value) in (int, float) for value in values)
    name = short_name(axis, axes)
    return [
        Level(axis, value if numeric else show(value), f"{name}={show(value)}", {axis: value})
        for value in values
    ]


def _setting(config: Config, study: Study, levels: tuple[Level, ...]) -> Setting:
    folder = Path(study.folder or ".")
    own = deepcopy({key: config[key] for key in SETTING_KEYS if key in config})

    def change(changes: Config) -> None:
        for key, value in changes.items():
            if (root := key.split(".")[0]) not in SETTING_KEYS:
                raise unknown("key", root, SETTING_KEYS, "the grid")
            assign(own, key, value, folder)
            expand_groups(own, folder)

    for level in levels:
        if level.axis not in study.sweeps:
            change(level.changes)
    change(_preset(study, own.get("reps", Varying.reps)))
    last = dict(study.overrides)
    for level in levels:
        if level.axis in study.sweeps:
            last |= level.changes
    change({key: last[key] for key in sorted(last, key=lambda key: ancestors(key, last))})
    resolved = _with_absolute_files(resolve(own, SETTING_KEYS), folder)
    label = " ".join(level.label for level in levels) or "default"
    return Setting(label, {level.axis: level.value for level in levels}, convert(resolved, Varying))


def _preset(study: Study, reps: Any) -> Config:
    if study.preset is None:
        return {}
    few = min(reps, QUICK_REPS) if isinstance(reps, int) else QUICK_REPS
    presets: dict[str, Config] = {"budget": {}} | study.presets
    presets["quick"] = {"reps": few} | presets.get("quick", {})
    if study.preset not in presets:
        raise unknown("preset", study.preset, presets)
    return presets[study.preset]


def _with_absolute_files(node: Any, folder: Path, key: Any = None) -> Any:
    """A key called `file` names a file beside the study, or else in the current folder."""
    if isinstance(node, dict):
        return {name: _with_absolute_files(item, folder, name) for name, item in node.items()}
    if isinstance(node, list):
        return [_with_absolute_files(item, folder, key) for item in node]
    if key == "file" and isinstance(node, str):
        path = Path(node).expanduser()
        return str(
            path.resolve() if path.exists() and not (folder / path).exists() else folder / path
        )
    return node
