"""Read YAML files into plain dictionaries, with Hydra's defaults lists and interpolation."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from bench.compose.catalog import CONF
from bench.errors import UsageError, first_line, unknown

Config = dict[str, Any]


def load_config(file: Path, folder: Path) -> Config:
    """A file with its defaults merged in, from the groups in `folder` or the packaged ones."""
    try:
        config = OmegaConf.create(_read_text(file))
        if not isinstance(config, DictConfig):
            raise UsageError(f"{file} must hold keys and their values")
        if "defaults" in config:
            config = _merge_defaults(config, folder)
    except yaml.YAMLError as error:
        cause = " ".join(str(error).replace('in "<unicode string>",', "at").split())
        raise UsageError(f"{file} is not valid YAML: {cause}") from None
    except AssertionError:  # OmegaConf's answer to a file that holds one number
        raise UsageError(f"{file} must hold keys and their values") from None
    except (HydraException, OmegaConfBaseException, OSError, UnicodeError) as error:
        raise UsageError(f"cannot read {file}: {first_line(error)}") from None
    return _plain(config)


def group_option(group: str, name: str, folder: Path) -> Config:
    """The file `name` of the group dgp or method. The user's folder comes first."""
    options = {f.stem: f for root in (CONF, folder) for f in sorted(root.glob(f"{group}/*.yaml"))}
    if name not in options:
        raise unknown(group, name, options)
    return load_config(options[name], folder)


def resolve(config: Config, keys: Iterable[str]) -> Config:
    """The given keys of a config, with every ``${...}`` filled in."""
    chosen = {key: config[key] for key in keys if key in config}
    if "${" not in repr(chosen):
        return chosen
    try:
        root = OmegaConf.create(config)
        return {
            key: _plain(root[key], resolve=True) if OmegaConf.is_config(root[key]) else root[key]
            for key in chosen
        }
    except OmegaConfBaseException as error:
        raise UsageError(f"{error.full_key}: {first_line(error)}") from None


def _merge_defaults(config: DictConfig, folder: Path) -> DictConfig:
    if "_self_" not in config.defaults:
        config.defaults.append("_self_")
    config.hydra = {"searchpath": [f"file://{CONF}"]}
    # Registered under a name of our own, a user's file cannot be shadowed by a packaged one.
    ConfigStore.instance().store("_selbench_study_", config)
    with initialize_config_dir(str(folder), version_base="1.3"):
        return compose("_selbench_study_")


def _read_text(file: Path) -> str:
    """Text as editors on any system save it. A guessed code page comes with a warning."""
    try:
        return file.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        from dgps.files.text import read_lines

        try:
            return "".join(read_lines(file.read_bytes(), None, []))
        except ValueError:
            raise UnicodeError("it is not text; save it as UTF-8") from None


def _plain(node: Any, resolve: bool = False) -> Any:
    return OmegaConf.to_container(node, resolve=resolve)
