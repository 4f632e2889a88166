"""From a study's name or file, and overrides, to its checked config."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.compose.catalog import CONF, STUDIES, locate_study
from bench.compose.dotted import expand_groups
from bench.compose.overrides import apply_overrides, parse_override
from bench.compose.python_values import plain
from bench.compose.schema import Study, Varying
from bench.compose.style import with_style
from bench.compose.typecheck import convert, keys_of
from bench.compose.yaml_files import Config, load_config, references, resolve
from bench.errors import UsageError, unknown

StudySource = str | Path | Mapping[str, Any]
# These hold changes to a setting, so they are resolved with that setting.
_DEFERRED = ("grid", "overrides", "presets")


@dataclass(frozen=True)
class Composition:
    config: Config
    study: Study


def compose(source: StudySource, overrides: Iterable[str] = ()) -> Composition:
    config = study_config(source, overrides)
    return Composition(config, read_study(config))


def study_config(study: StudySource, overrides: Iterable[str] = ()) -> Config:
    """Compose a study with its overrides, into a config that is enough to run it again."""
    if isinstance(study, Mapping):
        name, folder, config = "study", Path.cwd(), plain(study)
    else:
        name, file = locate_study(study)
        folder = Path.cwd() if file.is_relative_to(STUDIES) else file.parent
        config = load_config(file, folder)
    folder = (folder / str(config.get("folder") or "")).resolve()
    config = {"name": name, **config, "folder": str(folder)}
    expand_groups(config, folder)
    overrides = list(overrides)
    _refuse_unknown_params(config, overrides)
    apply_overrides(config, overrides, folder)
    return config


def shipped_config(name: str) -> Config:
    """Compose a packaged study from the packaged files alone, and from none of the user's."""
    config = {"name": name, **load_config(STUDIES / f"{name}.yaml", CONF), "folder": str(CONF)}
    expand_groups(config, CONF)
    return config


def read_study(config: Config) -> Study:
    whole = keys_of(Study)
    for key in config:
        if key not in whole and key not in keys_of(Varying):
            raise unknown("key", key, [*whole, *keys_of(Varying)])
    deferred = {key: config[key] for key in _DEFERRED if key in config}
    study = convert(with_style(resolve(config, whole.keys() - deferred.keys())) | deferred, Study)
    if study.jobs == 0:
        raise UsageError("jobs must be at least 1, or -1 for every core, not 0")
    if (study.backend == "dask") != bool(study.scheduler):
        raise UsageError("backend=dask and scheduler=ADDRESS go together")
    if not study.statistics:
        raise UsageError("statistics must hold mean, median or both")
    return study


def _refuse_unknown_params(config: Config, overrides: list[str]) -> None:
    """Refuse an override of a param that nothing refers to, which would change nothing."""
    text = " ".join(references(config)) + "".join(
        override.partition("=")[2] for override in overrides
    )
    for override in overrides:
        root, _, rest = parse_override(override).key.partition(".")
        name, known = rest.split(".")[0], config.get("params") or {}
        if root == "params" and name and name not in known and f"${{params.{name}}}" not in text:
            raise unknown("key", name, known, "params")
