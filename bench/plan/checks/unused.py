"""Warn of keys and files that have no effect, or an unexpected one."""

from collections.abc import Iterator
from pathlib import Path

from bench.compose.catalog import study_names
from bench.compose.overrides import read_interval
from bench.compose.schema import Study, Target
from bench.compose.search import replacements
from bench.compose.yaml_files import Config
from bench.plan.grid.axes import axes_in
from bench.plan.grid.expand import Setting
from bench.plan.grid.labels import has_relative_reference, params_in


def replaced_files(study: Study) -> Iterator[str]:
    """Name the user's files that replace those of a packaged study which is run in their folder."""
    if study.name not in study_names():
        return
    # The study's own file is never looked for in the folder.
    own_file = f"study/{study.name}.yaml"
    for name in replacements(Path(study.folder or ".")):
        if name != own_file:
            yield f"Wherever this study uses {name}, it gets yours and not the packaged one."


def unused_keys(config: Config, study: Study, settings: list[Setting]) -> Iterator[str]:
    for name in _unused_params(config, study, settings):
        yield f"params.{name} has no effect, since nothing refers to it."
    intervals = (read_interval(*axis) for grid in study.grid for axis in axes_in(grid))
    if study.trials and not any(intervals):
        yield "trials has no effect, since no key is swept over an interval()."
    if study.target.se is None and study.target != Target():
        yield "target.metrics and target.max_reps have no effect without target.se."
    if study.target.se and all(study.target.max_reps <= s.config.reps for s in settings):
        yield "target.se has no effect, since target.max_reps is not above reps."


def _unused_params(config: Config, study: Study, settings: list[Setting]) -> list[str]:
    used = params_in(config, config)
    if not settings or "" in used or has_relative_reference(config):
        return []
    unused = [name for name in settings[0].config.params if name not in used]
    if study.name in study_names():  # it may inherit params that only its siblings use
        return [name for name in unused if f"params.{name}" in study.overrides]
    return unused
