"""Expand a study's grid into its settings."""

import math
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from bench.compose.dotted import ABSENT, ancestors, assign, delete, expand_groups, look_up
from bench.compose.overrides import MAX_SETTINGS, VARYING_KEYS
from bench.compose.schema import Study, Varying
from bench.compose.typecheck import convert
from bench.compose.yaml_files import Config, resolve
from bench.errors import UsageError, unknown
from bench.plan.grid.axes import Axis, read_axes
from bench.plan.grid.labels import Choice, LostChange, find_lost_changes, params_in, show

QUICK_REPS = 10


@dataclass(frozen=True)
class Setting:
    label: str
    axes: dict[str, Any]
    config: Varying
    lost_changes: list[LostChange] = field(default_factory=list)
    # The axes that only other grids vary, though this setting has a value on them.
    fixed_axes: set[str] = field(default_factory=set)
    # The labels that later grids have for this same setting.
    aliases: list[str] = field(default_factory=list)

    @property
    def methods(self) -> dict[str, Config]:
        return {label: method for label, method in self.config.methods.items() if method}


def expand_grid(config: Config, study: Study) -> list[Setting]:
    """List the settings of all grids. One that several grids share is listed once."""
    grids = [read_axes(grid, config, study) for grid in study.grid or [{}]]
    count = sum(math.prod(map(len, axes)) for axes in grids)
    if count > MAX_SETTINGS:
        raise UsageError(f"the grid has {count:,} settings; the limit is {MAX_SETTINGS:,}")
    is_numeric = _numeric_axes([axis for axes in grids for axis in axes])
    by_grid = [
        [_setting(config, study, sum(choices, ()), is_numeric) for choices in product(*axes)]
        for axes in grids
    ]
    settings = _without_repeats(by_grid)
    label, times = Counter(setting.label for setting in settings).most_common(1)[0]
    if times > 1:
        raise UsageError(f"the grid gives the setting {label!r} {times} times")
    return settings


def _numeric_axes(axes: list[Axis]) -> dict[str, bool]:
    """Say for each axis that sets one key whether its values are numbers."""
    choices = [choice for axis in axes for together in axis for choice in together]
    return {choice.axis: type(choice.value) is not str for choice in choices if choice.is_value}


def _without_repeats(by_grid: list[list[Setting]]) -> list[Setting]:
    """Join the grids' settings. One that an earlier grid has only lends it its label."""
    if len(by_grid) == 1:
        return by_grid[0]
    settings = []
    earlier: dict[str, Setting] = {}
    for own in by_grid:
        new = {}
        for setting in own:
            identity = _identity(setting)
            if identity in earlier:
                earlier[identity].aliases.append(setting.label)
                earlier[identity].fixed_axes.intersection_update(setting.fixed_axes)
            else:
                settings.append(setting)
                new[identity] = setting
        earlier |= new
    return settings


def _identity(setting: Setting) -> str:
    axes = sorted((axis, show(value)) for axis, value in setting.axes.items())
    return repr([axes, _comparable(vars(setting.config))])


def _comparable(node: Any) -> Any:
    """Make configs equal that differ only in their order, or in writing 0 or 0.0."""
    if isinstance(node, dict):
        return sorted((str(key), _comparable(item)) for key, item in node.items())
    if isinstance(node, list):
        return [_comparable(item) for item in node]
    return show(node)


class _Draft:
    """The keys of one setting, while its choices, the preset and the overrides change them."""

    def __init__(self, config: Config, folder: Path) -> None:
        self.keys = deepcopy({key: config[key] for key in VARYING_KEYS if key in config})
        self._folder = folder
        # These are set again when a parent key is replaced, so that labels stay correct.
        self._axis_values: Config = {}
        # For each of the params that the generator has lost, the change that cut the reference.
        self.cut_references: dict[str, str] = {}

    def choose(self, choice: Choice) -> None:
        for key, value in choice.changes.items():
            self._change(key, value)
        if choice.is_value:
            self._axis_values |= choice.changes

    def override(self, key: str, value: Any) -> None:
        before = params_in(self.keys.get("dgp"), self.keys)
        self._change(key, value)
        if before:
            after = params_in(self.keys.get("dgp"), self.keys)
            self.cut_references |= dict.fromkeys(before - after, key.removeprefix("~"))

    def _change(self, key: str, value: Any) -> None:
        name = key.removeprefix("~")
        root = name.split(".")[0]
        if root not in VARYING_KEYS:
            raise unknown("key", root, VARYING_KEYS, "the grid")
        if key.startswith("~"):
            delete(self.keys, name)
        else:
            assign(self.keys, key, value, self._folder)
        expand_groups(self.keys, self._folder)
        for axis in sorted(self._axis_values, key=len):
            if f"{axis}.".startswith(f"{name}."):
                assign(self.keys, axis, self._axis_values[axis], self._folder)


def _setting(
    config: Config, study: Study, choices: tuple[Choice, ...], is_numeric: dict[str, bool]
) -> Setting:
    """Apply the grid's choices, then the preset, and last the overrides and sweeps."""
    folder = Path(study.folder or ".")
    draft = _Draft(config, folder)
    overrides = dict(study.overrides)
    for choice in choices:
        if choice.axis in study.sweeps:
            overrides |= choice.changes
        else:
            draft.choose(choice)
    for key, value in _preset(study, draft.keys.get("reps", Varying.reps)).items():
        draft.override(key, value)
    names = [key.removeprefix("~") for key in overrides]
    for key in sorted(overrides, key=lambda key: ancestors(key.removeprefix("~"), names)):
        draft.override(key, overrides[key])

    resolved = _with_absolute_files(resolve(draft.keys, VARYING_KEYS), folder)
    varied = {choice.axis: choice.value for choice in choices}
    fixed = _values_on(resolved, {a: kind for a, kind in is_numeric.items() if a not in varied})
    return Setting(
        label=" ".join(choice.label for choice in choices) or "default",
        axes=varied | fixed,
        config=convert(resolved, Varying),
        lost_changes=find_lost_changes(choices, draft.keys, draft.cut_references),
        fixed_axes=set(fixed),
    )


def _values_on(config: Config, is_numeric: dict[str, bool]) -> dict[str, Any]:
    """Find a setting's values on the axes of the other grids."""
    values = {}
    for axis in is_numeric:
        value = look_up(config, axis)
        if is_numeric[axis] and type(value) in (int, float):
            values[axis] = value
        elif value is not ABSENT and not isinstance(value, dict):
            values[axis] = show(value)
    return values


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
    if key == "file" and isinstance(node, str):
        return absolute_file(node, folder)
    return node


def absolute_file(name: str, folder: Path) -> str:
    """Look for a file beside the study, and then in the current folder."""
    path = Path(name).expanduser()
    if path.exists() and not (folder / path).exists():
        return str(path.resolve())
    return str(folder / path)
