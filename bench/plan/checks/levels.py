"""Refuse a grid whose labels would mislead."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from bench.errors import UsageError
from bench.plan.grid.expand import Setting
from bench.plan.grid.labels import OverriddenLevel


def check_levels(chosen: list[Setting], settings: list[Setting]) -> Iterator[str]:
    """Refuse an untrue label, and warn of each named level that has lost part of its meaning."""
    # A setting may well switch off the one method that uses a param.
    used = {
        (axis, value)
        for setting in settings
        for axis, value in setting.axes.items()
        if not any(each.is_unused and each.level.axis == axis for each in setting.overridden)
    }
    faults = {
        setting.label: [
            each
            for each in setting.overridden
            if not (each.is_unused and (each.level.axis, each.level.value) in used)
        ]
        for setting in chosen
    }
    for each in chain(*faults.values()):
        fault = f"sets {each.key}, but {each.why}"
        if each.is_stated:
            raise UsageError(
                f"the label {each.level.label!r} would be untrue: its axis {fault}. "
                f"Change the axis, or remove it with ~grid.{each.level.axis}"
            )
        if not each.is_unused:
            yield f"The level {each.level.label} {fault}."
    _refuse_equal_levels(chosen, faults)


def _refuse_equal_levels(settings: list[Setting], faults: dict[str, list[OverriddenLevel]]) -> None:
    """Refuse two levels of an axis that have come to mean the same."""
    alike = defaultdict(list)
    for axis in {each.level.axis for each in chain(*faults.values())}:
        for setting in settings:
            others = {name: value for name, value in setting.axes.items() if name != axis}
            alike[axis, repr(others), repr(replace(setting.config, params={}))].append(setting)
    for (axis, *_), equal in alike.items():
        causes = [u for s in equal for u in faults[s.label] if u.level.axis == axis]
        if equal[1:] and (cause := next(iter(causes), None)):
            raise UsageError(
                f"the settings {equal[0].label!r} and {equal[1].label!r} would be the same: the "
                f"axis {axis} sets {cause.key}, but {cause.why}. Choose one with only.settings, or "
                f"remove the axis with ~grid.{axis}"
            )
