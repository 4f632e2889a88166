"""Refuse a grid whose labels would mislead."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from bench.errors import UsageError
from bench.plan.grid.expand import Setting
from bench.plan.grid.labels import LostChange


def check_grid(chosen: list[Setting], settings: list[Setting]) -> Iterator[str]:
    """Refuse an untrue label, and warn of each named choice that has lost part of its meaning."""
    # A setting may well switch off the one method that uses a param.
    used_somewhere = set()
    for setting in settings:
        unused_axes = {lost.choice.axis for lost in setting.lost_changes if lost.is_unused}
        used_somewhere |= {item for item in setting.axes.items() if item[0] not in unused_axes}

    def is_fault(lost: LostChange) -> bool:
        return not lost.is_unused or (lost.choice.axis, lost.choice.value) not in used_somewhere

    faults = {setting.label: list(filter(is_fault, setting.lost_changes)) for setting in chosen}
    for lost in chain(*faults.values()):
        fault = f"sets {lost.key}, but {lost.why}"
        if lost.is_stated:
            raise UsageError(
                f"the label {lost.choice.label!r} would be untrue: its axis {fault}. "
                f"Change the axis, or remove it with ~grid.{lost.choice.axis}"
            )
        if not lost.is_unused:
            yield f"The level {lost.choice.label} {fault}."
    _refuse_equal_choices(chosen, faults)


def _refuse_equal_choices(settings: list[Setting], faults: dict[str, list[LostChange]]) -> None:
    """Refuse two choices of an axis that have come to mean the same."""
    alike = defaultdict(list)
    for axis in {lost.choice.axis for lost in chain(*faults.values())}:
        for setting in settings:
            others = {name: value for name, value in setting.axes.items() if name != axis}
            alike[axis, repr(others), repr(replace(setting.config, params={}))].append(setting)
    for (axis, *_), equal in alike.items():
        lost_changes = chain(*(faults[setting.label] for setting in equal))
        causes = [lost for lost in lost_changes if lost.choice.axis == axis]
        if len(equal) > 1 and causes:
            raise UsageError(
                f"the settings {equal[0].label!r} and {equal[1].label!r} would be the same: the "
                f"axis {axis} sets {causes[0].key}, but {causes[0].why}. Choose one with "
                f"only.settings, or remove the axis with ~grid.{axis}"
            )
