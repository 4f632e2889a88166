"""Which methods, with which arguments."""

import re
from inspect import signature
from itertools import product
from pathlib import Path
from typing import Any

import methods
from bench.compose.catalog import CONF
from bench.compose.modules import use_modules_of
from bench.compose.overrides import Override
from bench.compose.yaml_files import Config, load_config
from bench.errors import UsageError, unknown
from bench.plan.checks.targets import locate
from methods.core.preflight import supported_families


def method_configs(names: list[str], overrides: list[Override]) -> dict[str, Config]:
    """A config for each name, and for each value of a swept argument, by label."""
    named = dict(map(_named, names))
    changes: dict[str, dict[str, Override]] = {label: {} for label in named}
    for override in overrides:
        for label, argument in _addressees(override.key, named):
            changes[label][argument] = override
    configs = {}
    for label, own in changes.items():
        for values in product(*(override.values for override in own.values())):
            arguments = dict(zip(own, values, strict=True))
            swept = [f"{key}={value}" for key, value in arguments.items() if own[key].is_sweep]
            configs[" ".join([label, *swept])] = named[label] | arguments
    return configs


def with_family(label: str, config: Config, family: str) -> Config:
    """Set a method's family, or refuse one that it lacks.

    Only a packaged method is known to be unable; a user's own is trusted.
    """
    if "." not in label.split()[0] and family not in _families(config):
        able = " or ".join(sorted(_families(config)))
        raise UsageError(
            f"{label} takes a {able} response, not a {family} one; "
            "choose another --method or --family"
        )
    return config | {"family": family} if "family" in _arguments(config) else config


def _files() -> dict[str, Path]:
    return {file.stem: file for file in sorted(CONF.glob("method/*.yaml"))}


def _named(name: str) -> tuple[str, Config]:
    """Find the label and config of a method file, a class of `methods`, or a module.Class."""
    if "." in name:
        use_modules_of(Path.cwd())
        locate(name, "--method", Path.cwd())
        return name, {"_target_": name}
    files = _files()
    classes = [name for name in methods.__all__ if name[0].isupper() and "Warning" not in name]
    # The files come last, and so win.
    known = {_plain(label): label for label in [*classes, *files]}
    label = known.get(_plain(name))
    if label is None:
        raise unknown("method", name, known.values())
    config = load_config(files[label], CONF) if label in files else {"_target_": f"methods.{label}"}
    return label, config


def _plain(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower())


def _addressees(key: str, named: dict[str, Config]) -> list[tuple[str, str]]:
    """Find the methods, and their argument, that an override's key refers to.

    `penalty` goes to every method that takes it, and `isis.penalty` to one.
    """
    owner, _, argument = re.sub(r"^methods?\.", "", key).rpartition(".")
    labels = [label for label in named if not owner or _plain(label) == _plain(owner)]
    if not labels:
        raise unknown("method", owner, named, key)
    taken = {label: _arguments(named[label]) for label in labels}
    takers = [(label, argument) for label in labels if argument in taken[label]]
    if takers:
        return takers
    known = [name for arguments in taken.values() for name in arguments]
    raise unknown("key", argument, [*known, "seed"], ", ".join(labels))


def _target(config: Config) -> Any:
    return locate(config["_target_"], "--method", Path.cwd())


def _arguments(config: Config) -> list[str]:
    return list(signature(_target(config)).parameters)


def _families(config: Config) -> set[str]:
    return supported_families(_target(config))
