"""From a study's name or file, and overrides, to its checked config."""

import re
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from bench.compose.catalog import CONF, STUDIES, locate_study
from bench.compose.dotted import expand_groups
from bench.compose.manifest import relocated
from bench.compose.overrides import (
    VARYING_KEYS,
    Override,
    apply_overrides,
    from_python,
    parse_override,
)
from bench.compose.python_values import plain
from bench.compose.schema import Study, Varying
from bench.compose.search import replacements
from bench.compose.style import with_style
from bench.compose.typecheck import convert, keys_of
from bench.compose.yaml_files import Config, group_options, load_config, references, resolve
from bench.errors import UsageError, unknown

StudySource = str | Path | Mapping[str, Any]
# Texts as on the command line, and dicts of keys and values.
Overrides = str | Mapping[str, Any] | Iterable[str | Mapping[str, Any]]
# These hold changes to a setting, so they are resolved with that setting.
_DEFERRED = ("grid", "overrides", "presets", "paper_setup")


@dataclass(frozen=True)
class Composition:
    config: Config
    study: Study


def compose(source: StudySource, overrides: Overrides = ()) -> Composition:
    config = study_config(source, overrides)
    return Composition(config, read_study(config))


def study_config(study: StudySource, overrides: Overrides = ()) -> Config:
    """Compose a study with its overrides, into a config that is enough to run it again."""
    given = [overrides] if isinstance(overrides, str | Mapping) else list(overrides)
    objects: dict[str, str] = {}
    if isinstance(study, Mapping):
        name = "study"
        folder = Path.cwd()
        config = plain(study, objects=objects)
    else:
        name, file = locate_study(study)
        folder = Path.cwd() if file.is_relative_to(STUDIES) else file.parent
        options = dict(filter(None, (_group_option(each, folder) for each in given)))
        given = [each for each in given if not _group_option(each, folder)]
        config = relocated(_load(file, folder, options), file.parent)
    folder = (folder / str(config.get("folder") or "")).resolve()
    config = {"name": name, **config, "folder": str(folder)}
    expand_groups(config, folder)
    parsed = [override for each in given for override in _parsed(each, config, objects)]
    _refuse_unknown_params(config, parsed)
    original = deepcopy(_setup(config)) if _names_printed_file(config) else None
    apply_overrides(config, parsed, folder)
    expand_groups(config, folder)
    if original and original != _setup(config):
        config.setdefault("paper_setup", original)
    if objects:
        config["objects"] = config.get("objects", {}) | objects
    return config


def _load(file: Path, folder: Path, options: dict[str, str]) -> Config:
    if file.is_relative_to(STUDIES) and not options and not replacements(folder):
        return deepcopy(_load_packaged(file))
    return load_config(file, folder, options)


@cache
def _load_packaged(file: Path) -> Config:
    """Merge a packaged study's files once, since a run also needs it as its paper has it."""
    return load_config(file, CONF)


def _parsed(given: str | Mapping, config: Config, objects: dict[str, str]) -> list[Override]:
    if isinstance(given, str):
        return [parse_override(given)]
    values = {key: plain(item, tuple(str(key).split(".")), objects) for key, item in given.items()}
    return [from_python(str(key), value, config) for key, value in values.items()]


def _group_option(override: str | Mapping, folder: Path) -> tuple[str, str] | None:
    """Read an override such as +experiment=large, which picks a file of a user's group."""
    if not isinstance(override, str):
        return None
    group, _, option = override.lstrip("+").partition("=")
    is_key = group in ("", "method", *keys_of(Study), *keys_of(Varying))
    if is_key or not re.fullmatch(r"\w+(/\w+)*", group):
        return None
    options = group_options(group, folder)
    if not options:
        return None
    if option not in options:
        raise unknown("option", option, options, f"the group {group}")
    return group, option


def _names_printed_file(config: Config) -> bool:
    return isinstance(config.get("paper"), dict) and bool(config["paper"].get("file"))


def _setup(config: Config) -> Config:
    """Pick the keys that say which data and methods a study has."""
    keys = *VARYING_KEYS, "grid", "trials", "sweeps", "overrides"
    return {key: config[key] for key in keys if key in config}


def shipped_config(name: str) -> Config:
    """Compose a packaged study from the packaged files alone, and from none of the user's."""
    merged = deepcopy(_load_packaged(STUDIES / f"{name}.yaml"))
    config = {"name": name, **merged, "folder": str(CONF)}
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
        raise UsageError("statistics must hold at least one, such as mean")
    return study


def _refuse_unknown_params(config: Config, overrides: list[Override]) -> None:
    """Refuse an override of a param that nothing refers to, which would change nothing."""
    text = " ".join(references([config, *(override.values for override in overrides)]))
    for override in overrides:
        root, _, rest = override.key.partition(".")
        name = rest.split(".")[0]
        known = config.get("params") or {}
        if root == "params" and name and name not in known and f"${{params.{name}}}" not in text:
            raise unknown("key", name, known, "params")
