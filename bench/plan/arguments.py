"""Complete a method's config with the study's keys, and any config with its defaults."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from hydra.utils import get_object

from bench.compose.yaml_files import Config
from bench.plan.instantiate import read_after_fit, targets_in

LEVEL_ARGUMENT = "q"
AS_PUBLISHED = "as_published"


def parameters_of(target: Any) -> Mapping[str, inspect.Parameter] | None:
    """Give the parameters of a class or function, or None if it does not tell them."""
    try:
        return inspect.signature(target).parameters
    except (TypeError, ValueError):
        return None


def declared_arguments(name: str) -> dict[str, list[str]]:
    """List the arguments that a target `takes`, and those that it will `read_after_fit`."""
    target = get_object(name)
    return {"takes": list(parameters_of(target) or ()), "read_after_fit": read_after_fit(target)}


def with_argument(config: Config, name: str, value: Any) -> Config:
    """Set an argument, unless the config sets it itself."""
    if name in config or name in (config.get("_read_") or {}):
        return config
    return config | {name: value}


def published(node: Any, takes_it: Callable[[str], bool]) -> Any:
    """Set `as_published` on each object in a config whose target `takes_it`, at any depth."""
    if isinstance(node, list):
        return [published(item, takes_it) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: published(item, takes_it) for key, item in node.items()}
    if "_target_" in node and takes_it(node["_target_"]):
        return with_argument(node, AS_PUBLISHED, True)
    return node


def sharing_fit(config: Config, read_after_fit: list[str]) -> Config:
    """Move these arguments to `_read_`, where all their values share one fit."""
    moved = {name: config[name] for name in read_after_fit if name in config}
    if not moved:
        return config
    rest = {key: item for key, item in config.items() if key not in moved}
    return rest | {"_read_": moved | (config.get("_read_") or {})}


def defaults_in(config: Config) -> dict[str, Config]:
    """Give the default arguments of each target in a config, as JSON can hold them."""
    return {name: _defaults(get_object(name)) for name in targets_in(config)}


def _defaults(target: Any) -> Config:
    parameters = parameters_of(target) or {}
    return {
        name: _plain(parameter.default)
        for name, parameter in parameters.items()
        if parameter.default is not parameter.empty
    }


def _plain(value: Any) -> Any:
    """Describe a default. A class or function goes by its name, and an object by its repr."""
    if value is None or type(value) in (bool, int, str):
        return value
    if isinstance(value, float):
        return float(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if hasattr(value, "__name__"):
        return str(value.__name__)
    if type(value).__repr__ is object.__repr__:  # which would give an address in memory
        return type(value).__name__
    return repr(value)


def with_defaults(node: Any, defaults: dict[str, Config]) -> Any:
    """Give each object in a config the arguments that it leaves at their defaults."""
    if isinstance(node, list):
        return [with_defaults(item, defaults) for item in node]
    if not isinstance(node, dict):
        return node
    given = {key: with_defaults(item, defaults) for key, item in node.items()}
    # Arguments that are given by position have no names here, and would pass for defaults.
    if "_target_" not in node or "_args_" in node:
        return given
    own_defaults = defaults.get(node["_target_"], {})
    return given | {name: value for name, value in own_defaults.items() if name not in given}


def method_arguments(config: Config, defaults: dict[str, Config]) -> Config:
    """Give all of a method's arguments, with those of `_read_` among them."""
    flat = {key: item for key, item in config.items() if key != "_read_"}
    flat |= config.get("_read_") or {}
    arguments = with_defaults(flat, defaults)
    if "random_state" not in flat:  # each cell sets its own, whatever the default is
        arguments.pop("random_state", None)
    return arguments
