"""Read YAML files into plain dictionaries, with Hydra's defaults lists and interpolation."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from bench.compose.python_values import plain
from bench.compose.search import search_path
from bench.compose.yaml_text import parse_mapping, read_text
from bench.errors import UsageError, first_line, unknown

Config = dict[str, Any]
PLAIN_REFERENCE = re.compile(r"\$\{(\w+(?:\.\w+)*)\}")


def load_config(file: Path, folder: Path, options: dict[str, str] | None = None) -> Config:
    """Read a file with its defaults merged in, from the groups in `folder` or the packaged ones."""
    config = plain(parse_mapping(read_text(file), file))  # which also gives each alias its own copy
    return with_defaults(config, folder, options or {}, file)


def with_defaults(config: Config, folder: Path, options: dict[str, str], file: object) -> Config:
    """Merge in a config's `defaults`, with other `options` for some of their groups."""
    if "defaults" not in config and not options:
        return config
    # Hydra is slow to import, and many studies do without it.
    from hydra.errors import HydraException
    from omegaconf.errors import OmegaConfBaseException

    from bench.compose.defaults import merge_defaults

    try:
        return merge_defaults(config, folder, options)
    except UsageError:
        raise
    except RecursionError:
        raise UsageError(f"the defaults of {file} include themselves, which is a cycle") from None
    except (HydraException, OmegaConfBaseException, OSError, ValueError) as error:
        raise UsageError(f"cannot read {file}: {first_line(error)}") from None


def group_options(group: str, folder: Path) -> dict[str, Path]:
    """Find a group's files by name. The user's replace the packaged ones."""
    options: dict[str, Path] = {}
    for place in reversed(search_path(folder)):
        options |= {file.stem: file for file in sorted(place.glob(f"{group}/*.yaml"))}
    return options


def group_option(group: str, name: str, folder: Path) -> Config:
    """Read the file `name` of the group dgp or method. The user's folder comes first."""
    options = group_options(group, folder)
    if name not in options:
        raise unknown(group, name, options)
    return load_config(options[name], folder)


def references(node: Any) -> Iterator[str]:
    """Give each text in a config that holds a ``${...}``."""
    if isinstance(node, dict):
        node = list(node.values())
    if isinstance(node, list):
        for item in node:
            yield from references(item)
    elif isinstance(node, str) and "${" in node:
        yield node


def resolve(config: Config, keys: Iterable[str]) -> Config:
    """Give these keys of a config, with every ``${...}`` filled in."""
    chosen = {key: config[key] for key in keys if key in config}
    if not any(references(chosen)):
        return chosen
    with suppress(LookupError, TypeError, RecursionError):
        return _fill_in(chosen, config)
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    try:
        root = OmegaConf.create(config)
        nodes = {key: root[key] for key in chosen}
        return {
            key: OmegaConf.to_container(node, resolve=True) if OmegaConf.is_config(node) else node
            for key, node in nodes.items()
        }
    except OmegaConfBaseException as error:
        raise UsageError(f"{error.full_key}: {first_line(error)}") from None
    except RecursionError:
        raise UsageError("a ${...} refers to what holds it, which is a cycle") from None


def _fill_in(node: Any, root: Config) -> Any:
    """Fill in plain references, a hundred times faster than OmegaConf. Raise for anything else."""
    if isinstance(node, dict):
        return {key: _fill_in(item, root) for key, item in node.items()}
    if isinstance(node, list):
        return [_fill_in(item, root) for item in node]
    if not (isinstance(node, str) and "${" in node):
        return node
    reference = PLAIN_REFERENCE.fullmatch(node)
    if not reference:
        raise LookupError
    found = root
    for name in reference[1].split("."):
        found = found[name]
    return _fill_in(found, root)
