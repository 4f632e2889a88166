"""Read a study's keys as each setting sees them, where they refer to what the grid varies."""

from dataclasses import replace
from typing import TypeVar

from bench.compose.schema import FigureStyle, Mark, Study
from bench.compose.study import read_study
from bench.compose.yaml_files import Config, resolve
from bench.plan.grid.expand import expand_grid

Marked = TypeVar("Marked", bound=FigureStyle)


def studies_by_setting(config: Config, study: Study, keys: list[str]) -> dict[str, Study]:
    """Fill in ``${...}`` with each setting's values. It is empty if the keys refer to nothing."""
    if all(value == config[key] for key, value in resolve(config, keys).items()):
        return {}
    return {s.label: read_study(config | vars(s.config)) for s in expand_grid(config, study)}


def with_marks_by_setting(config: Config, study: Study) -> Study:
    """Replace each mark that differs between settings by one for each of its values."""
    if not any(style.marks for style in [study.style, *study.figures]):
        return study
    studies = studies_by_setting(config, study, ["style", "figures"])
    return replace(
        study,
        style=_split(study.style, {label: own.style for label, own in studies.items()}),
        figures=[
            _split(figure, {label: own.figures[k] for label, own in studies.items()})
            for k, figure in enumerate(study.figures)
        ],
    )


def _split(base: Marked, versions: dict[str, Marked]) -> Marked:
    if all(own.marks == base.marks for own in versions.values()):
        return base
    marks: dict[str, tuple[Mark, list[str]]] = {}
    for label, own in versions.items():
        for mark in own.marks:
            if label in map(str, mark.where.get("setting", [label])):
                _, settings = marks.setdefault(repr(mark), (mark, []))
                settings.append(label)
    placed = [replace(mark, where=mark.where | {"setting": of}) for mark, of in marks.values()]
    return replace(base, marks=placed)
