"""Warn of keys and files that have no effect, or an unexpected one."""

from collections.abc import Iterator
from pathlib import Path

from bench.compose.catalog import CONF, STUDIES, study_names
from bench.compose.overrides import read_interval
from bench.compose.schema import Study, Target
from bench.compose.search import search_path
from bench.compose.yaml_files import Config
from bench.plan.grid.expand import Setting, axes_in
from bench.plan.grid.labels import has_relative_reference, params_in


def replaced_files(study: Study) -> Iterator[str]:
    """Name the user's files that replace those of a packaged study which is run in their folder."""
    if study.name not in study_names():
        return
    places = search_path(Path(study.folder or "."))
    # The study's own file is never looked for in the folder.
    for packaged in sorted(set(CONF.rglob("*.yaml")) - {STUDIES / f"{study.name}.yaml"}):
        name = packaged.relative_to(CONF).as_posix()
        own = next(file for place in places if (file := place / name).is_file())
        if own.read_bytes() != packaged.read_bytes():
            yield f"Wherever this study uses {name}, it gets yours and not the packaged one."


def unused_keys(config: Config, study: Study, settings: list[Setting]) -> Iterator[str]:
    # A packaged study may inherit params that only its siblings use.
    is_packaged, used = study.name in study_names(), params_in(config, config)
    for name in (
        settings[0].config.params if settings and not has_relative_reference(config) else ()
    ):
        is_given = not is_packaged or f"params.{name}" in study.overrides
        if is_given and not {name, ""} & used:
            yield f"params.{name} has no effect, since nothing refers to it."
    if study.trials and not any(
        read_interval(*axis) for grid in study.grid for axis in axes_in(grid)
    ):
        yield "trials has no effect, since no key is swept over an interval()."
    if study.target.se is None and study.target != Target():
        yield "target.metrics and target.max_reps have no effect without target.se."
    if study.target.se and all(study.target.max_reps <= s.config.reps for s in settings):
        yield "target.se has no effect, since target.max_reps is not above reps."
