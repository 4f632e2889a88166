"""Expand a study's grid into its settings."""

import math
import re
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from bench.compose.dotted import ABSENT, ancestors, assign, delete, expand_groups, look_up
from bench.compose.overrides import MAX_SETTINGS, VARYING_KEYS, parse_override, read_interval
from bench.compose.schema import Study, Varying
from bench.compose.typecheck import convert
from bench.compose.yaml_files import Config, resolve
from bench.errors import UsageError, unknown
from bench.plan.grid.labels import Level, OverriddenLevel, find_overridden, params_in, show
from bench.plan.grid.trials import trial_values

QUICK_REPS = 10
# The columns of the result tables, which no axis may share.
RESERVED = "setting method replicate metric value statistic estimate mcse reps failures index"


@dataclass(frozen=True)
class Setting:
    label: str
    axes: dict[str, Any]
    config: Varying
    overridden: list[OverriddenLevel] = field(default_factory=list)
    # The axes that only other grids vary, though this setting has a value on them.
    fixed_axes: set[str] = field(default_factory=set)

    # The labels that later grids have for this same setting.
    aliases: list[str] = field(default_factory=list)

    @property
    def methods(self) -> dict[str, Config]:
        return {label: method for label, method in self.config.methods.items() if method}


def expand_grid(config: Config, study: Study) -> list[Setting]:
    """List the settings of all grids. One that several grids share is listed once."""
    grids = [_choices(grid, config, study) for grid in study.grid or [{}]]
    if (count := sum(math.prod(map(len, axes)) for axes in grids)) > MAX_SETTINGS:
        raise UsageError(f"the grid has {count:,} settings; the limit is {MAX_SETTINGS:,}")
    levels = [level for axes in grids for choices in axes for each in choices for level in each]
    is_numeric = {each.axis: type(each.value) is not str for each in levels if each.is_value}
    settings: list[Setting] = []
    earlier: dict[str, Setting] = {}
    for axes in grids:
        own = [_setting(config, study, sum(each, ()), is_numeric) for each in product(*axes)]
        identities = [_identity(setting) if grids[1:] else "" for setting in own]
        for setting, identity in zip(own, identities, strict=True):
            if identity in earlier:
                earlier[identity].aliases.append(setting.label)
                earlier[identity].fixed_axes.intersection_update(setting.fixed_axes)
            else:
                settings.append(setting)
        earlier = dict(zip(identities, own, strict=True)) | earlier
    label, times = Counter(setting.label for setting in settings).most_common(1)[0]
    if times > 1:
        raise UsageError(f"the grid gives the setting {label!r} {times} times")
    return settings


def _identity(setting: Setting) -> str:
    return repr(
        [
            sorted((axis, show(value)) for axis, value in setting.axes.items()),
            _comparable(vars(setting.config)),
        ]
    )


def _comparable(node: Any) -> Any:
    """Make configs equal that differ only in their order, or in writing 0 or 0.0."""
    if isinstance(node, dict):
        return sorted((str(key), _comparable(item)) for key, item in node.items())
    return (
        list(map(_comparable, node))
        if isinstance(node, list)
        else node
        if isinstance(node, str)
        else show(node)
    )


def axes_in(grid: Config) -> list[tuple[str, Any]]:
    """List a grid's axes with their values, which for an interval are its one text."""
    return [(axis, v[0] if isinstance(v, list) and len(v) == 1 else v) for axis, v in grid.items()]


def _choices(grid: Config, config: Config, study: Study) -> list[list[tuple[Level, ...]]]:
    """List the levels of each axis. All intervals make one axis, whose levels are the trials."""
    intervals = {axis: found for axis, v in axes_in(grid) if (found := read_interval(axis, v))}
    names, others = list(grid), {k: v for k, v in grid.items() if k not in intervals}
    choices: list[list[tuple[Level, ...]]] = [
        [(level,) for level in _levels(axis, v, names)] for axis, v in others.items()
    ]
    if not intervals:
        return choices
    if not study.trials or study.trials > MAX_SETTINGS:
        raise UsageError(
            f"{next(iter(intervals))} is an interval; say how many values to try, from 1 to "
            f"{MAX_SETTINGS:,}, as in trials=10"
        )
    seed = config["seed"] if type(config.get("seed")) is int else 0
    columns = zip(*trial_values([*intervals.values()], study.trials, seed), strict=True)
    trials = []
    for axis, values in zip(intervals, columns, strict=True):
        # interval(1,10) with ten trials is 1, 2, ..., 10 for an argument that is a whole number.
        is_whole = type(look_up(config, axis)) is int and all(v == int(v) for v in values)
        trials.append(_levels(axis, [int(v) if is_whole else v for v in values], names))
    return [*choices, list(zip(*trials, strict=True))]


def short_name(axis: str, axes: list[str]) -> str:
    """Give the shortest end of a dotted key that no other axis has."""
    parts = axis.split(".")
    for start in reversed(range(len(parts))):
        end = ".".join(parts[start:])
        if not end.isdecimal() and sum(f".{other}".endswith(f".{end}") for other in axes) == 1:
            return end
    return axis


def _levels(axis: str, values: Any, axes: list[str]) -> list[Level]:
    if axis in RESERVED.split():
        raise UsageError(f"a grid axis cannot be called {axis!r}: the results have such a column")
    if values in ([], {}):
        raise UsageError(f"the grid axis {axis} has no values")
    if isinstance(values, dict):
        named = convert(values, dict[str, dict[str, Any]], f"grid.{axis}")
        return [Level(axis, label, label, changes) for label, changes in named.items()]
    values = _listed(axis, values)
    numeric = all(type(value) in (int, float) for value in values)
    name = short_name(axis, axes)
    return [
        Level(axis, value if numeric else show(value), f"{name}={show(value)}", {axis: value}, True)
        for value in values
    ]


def _listed(axis: str, values: Any) -> list[Any]:
    if isinstance(values, str) and re.fullmatch(r"range\(.*\)", values):
        return parse_override(f"axis={values}").values
    if isinstance(values, str) and (ends := re.fullmatch(r"(-?\d+):(-?\d+)(:\d+)?", values)):
        first, last = int(ends[1]), int(ends[2])
        raise UsageError(
            f"the grid axis {axis} is {values}; "
            f"write a list, as in [{first}, {last}], or range({first}, {last + 1})"
        )
    return values if isinstance(values, list) else [values]


def _setting(
    config: Config, study: Study, levels: tuple[Level, ...], is_numeric: dict[str, bool]
) -> Setting:
    folder = Path(study.folder or ".")
    own = deepcopy({key: config[key] for key in VARYING_KEYS if key in config})
    # Axis values are applied again when a parent key is replaced, so that labels stay correct.
    axis_values: Config = {}
    # For each of the params that the generator has lost, the change that cut the reference.
    broken_refs: dict[str, str] = {}

    def change(changes: Config, is_users: bool = False) -> None:
        for key, value in changes.items():
            name = key.removeprefix("~")
            if (root := name.split(".")[0]) not in VARYING_KEYS:
                raise unknown("key", root, VARYING_KEYS, "the grid")
            used = params_in(own.get("dgp"), own) if is_users else set()
            delete(own, name) if key != name else assign(own, key, value, folder)
            expand_groups(own, folder)
            for axis in sorted(axis_values, key=len):
                if f"{axis}.".startswith(f"{name}."):
                    assign(own, axis, axis_values[axis], folder)
            broken_refs.update(dict.fromkeys(used and used - params_in(own.get("dgp"), own), name))

    for level in levels:
        if level.axis not in study.sweeps:
            change(level.changes)
            axis_values |= level.changes if level.is_value else {}
    change(_preset(study, own.get("reps", Varying.reps)), is_users=True)
    last = dict(study.overrides)
    for level in levels:
        if level.axis in study.sweeps:
            last |= level.changes
    keys = [key.removeprefix("~") for key in last]
    order = sorted(last, key=lambda key: ancestors(key.removeprefix("~"), keys))
    change({key: last[key] for key in order}, is_users=True)
    resolved = _with_absolute_files(resolve(own, VARYING_KEYS), folder)
    label = " ".join(level.label for level in levels) or "default"
    axes = {level.axis: level.value for level in levels}
    for axis in (axis for axis in is_numeric if axis not in axes):  # those of the other grids
        if (value := look_up(resolved, axis)) is not ABSENT and not isinstance(value, dict):
            axes[axis] = value if is_numeric[axis] and type(value) in (int, float) else show(value)
    overridden, varied = find_overridden(levels, own, broken_refs), {each.axis for each in levels}
    return Setting(label, axes, convert(resolved, Varying), overridden, axes.keys() - varied)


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
    """Make the path under each key `file` absolute."""
    if isinstance(node, dict):
        return {name: _with_absolute_files(item, folder, name) for name, item in node.items()}
    if isinstance(node, list):
        return [_with_absolute_files(item, folder, key) for item in node]
    return absolute_file(node, folder) if key == "file" and isinstance(node, str) else node


def absolute_file(name: str, folder: Path) -> str:
    """Look for a file beside the study, and then in the current folder."""
    path = Path(name).expanduser()
    return str(path.resolve() if path.exists() and not (folder / path).exists() else folder / path)
