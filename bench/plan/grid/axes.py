"""Read the axes of a grid as lists of choices."""

import re
from typing import Any

from bench.compose.dotted import look_up
from bench.compose.overrides import MAX_SETTINGS, Interval, parse_override, read_interval
from bench.compose.schema import Study
from bench.compose.typecheck import convert
from bench.compose.yaml_files import Config
from bench.errors import UsageError
from bench.plan.grid.labels import Choice, show
from bench.plan.grid.trials import trial_values

# The columns of the result tables, which no axis may share.
RESERVED = "setting method replicate metric value statistic estimate mcse reps failures index"
# What a setting can take from one axis: a single choice, or for a trial one from each interval.
Axis = list[tuple[Choice, ...]]


def axes_in(grid: Config) -> list[tuple[str, Any]]:
    """List a grid's axes with their values, which for an interval are its one text."""
    axes = []
    for axis, values in grid.items():
        is_single = isinstance(values, list) and len(values) == 1
        axes.append((axis, values[0] if is_single else values))
    return axes


def short_name(axis: str, axes: list[str]) -> str:
    """Give the shortest end of a dotted key that no other axis has."""
    parts = axis.split(".")
    for start in reversed(range(len(parts))):
        end = ".".join(parts[start:])
        if not end.isdecimal() and sum(f".{other}".endswith(f".{end}") for other in axes) == 1:
            return end
    return axis


def read_axes(grid: Config, config: Config, study: Study) -> list[Axis]:
    """List the choices of each axis. All intervals make one axis, whose choices are the trials."""
    names = list(grid)
    intervals = {}
    axes: list[Axis] = []
    for axis, values in axes_in(grid):
        if interval := read_interval(axis, values):
            intervals[axis] = interval
        else:
            axes.append([(choice,) for choice in _choices(axis, grid[axis], names)])
    if intervals:
        axes.append(_trials(intervals, names, config, study))
    return axes


def _trials(intervals: dict[str, Interval], names: list[str], config: Config, study: Study) -> Axis:
    if not study.trials or study.trials > MAX_SETTINGS:
        raise UsageError(
            f"{next(iter(intervals))} is an interval; say how many values to try, from 1 to "
            f"{MAX_SETTINGS:,}, as in trials=10"
        )
    seed = config["seed"] if type(config.get("seed")) is int else 0
    trials = trial_values([*intervals.values()], study.trials, seed)
    by_axis = []
    for position, axis in enumerate(intervals):
        values = [trial[position] for trial in trials]
        # interval(1,10) with ten trials is 1, 2, ..., 10 for an argument that is a whole number.
        if type(look_up(config, axis)) is int and all(value == int(value) for value in values):
            values = [int(value) for value in values]
        by_axis.append(_choices(axis, values, names))
    return list(zip(*by_axis, strict=True))


def _choices(axis: str, values: Any, axes: list[str]) -> list[Choice]:
    if axis in RESERVED.split():
        raise UsageError(f"a grid axis cannot be called {axis!r}: the results have such a column")
    if values in ([], {}):
        raise UsageError(f"the grid axis {axis} has no values")
    if isinstance(values, dict):
        named = convert(values, dict[str, dict[str, Any]], f"grid.{axis}")
        return [Choice(axis, label, label, changes) for label, changes in named.items()]
    values = _listed(axis, values)
    is_numeric = all(type(value) in (int, float) for value in values)
    name = short_name(axis, axes)
    choices = []
    for value in values:
        shown = value if is_numeric else show(value)
        choices.append(Choice(axis, shown, f"{name}={show(value)}", {axis: value}, is_value=True))
    return choices


def _listed(axis: str, values: Any) -> list[Any]:
    if isinstance(values, list):
        return values
    if isinstance(values, str) and re.fullmatch(r"range\(.*\)", values):
        return parse_override(f"axis={values}").values
    if isinstance(values, str) and (ends := re.fullmatch(r"(-?\d+):(-?\d+)(:\d+)?", values)):
        first = int(ends[1])
        last = int(ends[2])
        raise UsageError(
            f"the grid axis {axis} is {values}; "
            f"write a list, as in [{first}, {last}], or range({first}, {last + 1})"
        )
    return [values]
