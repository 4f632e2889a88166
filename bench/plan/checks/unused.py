"""Refuse labels that would mislead, and say what has no effect or an unexpected one."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from bench.compose.catalog import CONF, STUDIES, study_names
from bench.compose.schema import Study, Target
from bench.compose.yaml_files import Config
from bench.errors import UsageError
from bench.plan.grid.expand import Setting
from bench.plan.grid.labels import OverriddenLevel, params_in


def check_levels(chosen: list[Setting], settings: list[Setting]) -> Iterator[str]:
    """Gives a remark for each named level that has lost part of its meaning."""
    # A setting may well switch off the one method that uses a param.
    used = {
        (axis, value)
        for setting in settings
        for axis, value in setting.axes.items()
        if not any(undone.is_unused and undone.level.axis == axis for undone in setting.undone)
    }
    faults = {
        setting.label: [
            undone
            for undone in setting.undone
            if not (undone.is_unused and (undone.level.axis, undone.level.value) in used)
        ]
        for setting in chosen
    }
    for undone in chain(*faults.values()):
        fault = f"sets {undone.key}, but {undone.why}"
        if undone.is_stated:
            raise UsageError(
                f"the label {undone.level.label!r} would be untrue: its axis {fault}. "
                f"Change the axis, or remove it with ~grid.{undone.level.axis}"
            )
        if not undone.is_unused:
            yield f"The level {undone.level.label} {fault}."
    _refuse_twins(chosen, faults)


def _refuse_twins(settings: list[Setting], faults: dict[str, list[OverriddenLevel]]) -> None:
    """Two levels of an axis that have come to mean the same."""
    alike = defaultdict(list)
    for axis in {undone.level.axis for undone in chain(*faults.values())}:
        for setting in settings:
            others = {name: value for name, value in setting.axes.items() if name != axis}
            alike[axis, repr(others), repr(replace(setting.config, params={}))].append(setting)
    for (axis, *_), twins in alike.items():
        causes = [u for s in twins for u in faults[s.label] if u.level.axis == axis]
        if twins[1:] and (cause := next(iter(causes), None)):
            raise UsageError(
                f"the settings {twins[0].label!r} and {twins[1].label!r} would be the same: the "
                f"axis {axis} sets {cause.key}, but {cause.why}. Choose one with only.settings, or "
                f"remove the axis with ~grid.{axis}"
            )


def replaced_files(study: Study) -> Iterator[str]:
    """A file written for the user's own study also reaches a packaged one run in its folder."""
    if study.name not in study_names():
        return
    # The study's own file is never looked for in the folder.
    for packaged in sorted(set(CONF.rglob("*.yaml")) - {STUDIES / f"{study.name}.yaml"}):
        name = packaged.relative_to(CONF).as_posix()
        own = Path(study.folder or ".", name)
        if own.is_file() and own.read_bytes() != packaged.read_bytes():
            yield f"Wherever this study uses {name}, it gets yours and not the packaged one."


def unused_keys(config: Config, study: Study, settings: list[Setting]) -> Iterator[str]:
    # A packaged study may inherit params that only its siblings use.
    is_packaged, used = study.name in study_names(), params_in(config, config)
    for name in settings[0].config.params if settings and "${." not in repr(config) else ():
        is_given = not is_packaged or f"params.{name}" in study.overrides
        if is_given and not {name, ""} & used:
            yield f"params.{name} has no effect, since nothing refers to it."
    if study.target.se is None and study.target != Target():
        yield "target.metrics and target.max_reps have no effect without target.se."
    if study.target.se and all(study.target.max_reps <= s.config.reps for s in settings):
        yield "target.se has no effect, since target.max_reps is not above reps."
