"""KEY=VALUE overrides in Hydra's grammar, applied to plain dictionaries."""

import math
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import islice, product
from pathlib import Path
from typing import Any

from bench.compose.dotted import ABSENT, ancestors, assign, delete, gives_arguments, look_up
from bench.compose.schema import Study, Varying
from bench.compose.typecheck import keys_of, type_of
from bench.compose.yaml_files import Config, group_options, references
from bench.errors import UsageError, first_line, unknown

MAX_SETTINGS = 10_000
# What may differ between the settings of one study.
VARYING_KEYS = tuple(keys_of(Varying))
SWEPT_KEYS = ("dgp", "methods", "params", "seed", "level", "level_of", "as_published")
# A comma list for one of these is its value, not a sweep.
LIST_KEYS = {"only.methods", "only.settings", "metrics", "statistics", "target.metrics"}
INTERVAL = re.compile(r"((int|float|tag)\((\s*\w+\s*,)*\s*)*interval\(")
# What takes the place of Hydra's own keys.
INSTEAD = {
    "launcher": "backend, with jobs or scheduler",
    "sweeper": "trials and best",
    "dir": "out",
}
# An item of a list of texts: one in quotes, or all up to a comma outside brackets.
ITEM = re.compile(r"""\s*('[^']*'|"[^"]*"|(?:\\,|\[[^]]*]|\([^)]*\)|[^,])+)""")


@dataclass(frozen=True)
class Override:
    key: str
    values: list[Any]
    is_sweep: bool = False
    deletes: bool = False
    # The one value is a pattern, for the options of a group.
    is_glob: bool = False


@dataclass(frozen=True)
class Interval:
    """Hydra's interval(a,b), perhaps inside tag(log,...) or int(...)."""

    low: float
    high: float
    is_log: bool
    is_whole: bool


def read_interval(axis: str, text: Any) -> Interval | None:
    """Read a grid's axis as an interval, if it is one."""
    if not (isinstance(text, str) and INTERVAL.match(text)):
        return None
    sweep = _parse(text, f"{axis}={text}").value()
    if sweep.tags - {"log"}:
        raise UsageError(f"{axis}={text}: the only tag of an interval is log")
    if not (0 if sweep.tags else -math.inf) < sweep.start < sweep.end < math.inf:
        above = ", both above 0" if sweep.tags else ""
        raise UsageError(f"{axis}={text}: an interval needs a lower and a higher end{above}")
    return Interval(sweep.start, sweep.end, bool(sweep.tags), isinstance(sweep.start, int))


def parse_override(text: str) -> Override:
    key, equals, value = text.partition("=")
    if key.startswith("~"):
        if equals:
            raise UsageError(f"{text!r}: write {key} to remove the key, or give it its new value")
        return Override(key[1:].rpartition("@")[2], [None], deletes=True)
    # In method@methods.mine=rsm, the part after the @ says where the option goes.
    key = key.lstrip("+").rpartition("@")[2]
    if not (key and equals):
        raise UsageError(f"{text!r} is not an override: write KEY=VALUE")
    if re.match(r"hydra[./]", key):
        instead = INSTEAD.get(key.split(".")[-1]) or INSTEAD.get(re.split(r"[./]", key)[1])
        advice = f"; use {instead}" if instead else ""
        raise UsageError(f"selbench runs studies itself, so {key} has no effect{advice}")
    if as_typed := _text_override(key, value):
        return as_typed
    if re.fullmatch(r"0|[1-9][0-9]{0,15}", value):  # the commonest value needs no slow import
        return Override(key, [int(value)])
    try:
        parsed = _parse(value, text)
    except UsageError:
        if key != "metrics":  # their indices hold characters that Hydra's grammar reserves
            raise
        return Override(key, [_items(value)])
    if parsed.is_interval_sweep():  # the grid chooses its values, together with those of others
        return Override(key, [value], is_sweep=True)
    if parsed.value_type and parsed.value_type.name == "GLOB_CHOICE_SWEEP":
        return Override(key, [parsed.value()], is_sweep=True, is_glob=True)
    if not parsed.is_sweep_override():
        return Override(key, [parsed.value()])
    if not (parsed.is_choice_sweep() or parsed.is_range_sweep()):
        raise UsageError(f"{text!r}: a sweep is a comma list, range() or interval()")
    values = [_tidy(item) for item in islice(parsed.sweep_iterator(), MAX_SETTINGS + 1)]
    if parsed.is_range_sweep():  # rounding can let the end point slip in
        values = [item for item in values if item != parsed.value().stop]
    if not 0 < len(values) <= MAX_SETTINGS:
        raise UsageError(f"{text!r} must give between 1 and {MAX_SETTINGS:,} values")
    return Override(key, [values]) if key in LIST_KEYS else Override(key, values, is_sweep=True)


def _parse(value: str, text: str) -> Any:
    from hydra.core.override_parser.overrides_parser import OverridesParser  # slow to import
    from hydra.errors import HydraException

    try:
        return OverridesParser.create().parse_override(f"key={value}")
    except HydraException as error:
        raise UsageError(f"cannot read the value in {text!r}: {first_line(error)}") from None


def from_python(key: str, value: Any, config: Config) -> Override:
    """Read an entry of a dict of overrides. A list is a sweep where one value would be usual."""
    if isinstance(value, str) or key.startswith("~"):
        with suppress(UsageError):
            return parse_override(key if key.startswith("~") else f"{key}={value}")
    parse_override(f"{key}=0")  # which refuses Hydra's own keys
    is_one = key.split(".")[0] in SWEPT_KEYS and not isinstance(look_up(config, key), list)
    is_object = isinstance(value, list) and all(isinstance(item, dict | str) for item in value)
    if (
        value
        and isinstance(value, list)
        and is_one
        and (is_object or not isinstance(look_up(config, key), dict))
    ):
        return Override(key, value, is_sweep=True)
    return Override(key, [value])


def _text_override(key: str, value: str) -> Override | None:
    """Take the value of a key that holds text as it was typed, so that 1.10 stays 1.10."""
    hint, is_file = type_of(Study, key), key.endswith(".file")
    if value == "null" or re.fullmatch(r"(choice|range|sort|glob)\(.*\)", value):
        return None
    if hint == list[str]:
        is_list = key in LIST_KEYS or value.startswith("[")
        return Override(key, [_items(value) if is_list else [_unquoted(value)]])
    if is_file and "," in value and not Path(value).exists():
        return None if value.startswith("[") else Override(key, _items(value), is_sweep=True)
    is_text = hint is str or (is_file and not value.startswith(("[", "{")))
    return Override(key, [_unquoted(value)]) if is_text else None


def _items(text: str) -> list[str]:
    inner = text[1:-1] if text.startswith("[") and text.endswith("]") else text
    return [_unquoted(item.strip()) for item in ITEM.findall(inner)]


def _unquoted(text: str) -> str:
    """Remove Hydra's quotes or escapes, but no backslash of a Windows path."""
    if quoted := re.fullmatch(r"""(['"])((?:\\\1|(?!\1).)*)\1""", text, re.DOTALL):
        return quoted[2].replace(f"\\{quoted[1]}", quoted[1])
    return re.sub(r"\\([,=:()\[\] ])", r"\1", text)


def _tidy(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.12g}")
    if isinstance(value, list):
        return [_tidy(item) for item in value]
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items()}
    return getattr(value, "text", value)  # Hydra wraps quoted strings


def apply_overrides(config: Config, given: Iterable[Override], folder: Path) -> None:
    """Change a study's config in place, so that it runs the same without the overrides."""
    parsed = [_with_options(override, folder) for override in given]
    overrides = _joined([part for each in parsed for part in _by_argument(each, config)])
    keys = [override.key for override in overrides]
    sweeps = any(override.is_sweep for override in overrides)
    # The preset goes first, so that every other override wins over it.
    for override in sorted(overrides, key=lambda o: (o.key != "preset", ancestors(o.key, keys))):
        key, root, value = override.key, override.key.split(".")[0], override.values[0]
        if override.is_sweep and root not in SWEPT_KEYS:
            raise UsageError(f"{key} cannot be swept; sweep one of {', '.join(SWEPT_KEYS)}")
        if override.deletes and _remove_axis(config, key.removeprefix("grid.")):
            if root not in VARYING_KEYS:
                continue
        elif override.deletes:
            _refuse_to_delete_nothing(config, key, folder)
        _replace_axis(config, override)
        if override.is_sweep:
            continue
        if root in VARYING_KEYS and (sweeps or config.get("grid") or config.get("preset")):
            # Kept apart too, since an override wins over what the grid sets.
            kept = config.setdefault("overrides", {})
            for form in (key, f"~{key}"):
                kept.pop(form, None)
            kept[f"~{key}" if override.deletes else key] = value
            # Each setting has to see which references are cut, and a list may shrink only once.
            cuts = root == "dgp" and any(references(look_up(config, key)))
            if cuts or (override.deletes and key.rpartition(".")[2].isdecimal()):
                continue
        if override.deletes:
            delete(config, key)
        else:
            assign(config, key, value, folder)


def _with_options(override: Override, folder: Path) -> Override:
    """Turn glob(...) into a sweep over the files of the group dgp or method that it matches."""
    if not override.is_glob:
        return override
    if not re.fullmatch(r"dgp|methods\.[^.]+", override.key):
        raise UsageError(f"{override.key}: glob() sweeps the options of dgp or of methods.LABEL")
    options = sorted(group_options("dgp" if override.key == "dgp" else "method", folder))
    if not (values := override.values[0].filter(options)):
        raise UsageError(f"{override.key}: glob() matches none of {', '.join(options)}")
    return Override(override.key, values, is_sweep=True)


def _joined(overrides: list[Override]) -> list[Override]:
    """Combine two sweeps over one object's arguments. Otherwise a later value replaces a sweep."""
    sweeps: dict[str, list[Any]] = {}
    joined = []
    for override in overrides:
        if earlier := sweeps.pop(override.key, None):
            pairs = list(product(earlier, override.values))
            if override.is_sweep and all(_add_up(first, second) for first, second in pairs):
                override = replace(override, values=[first | second for first, second in pairs])
            elif earlier != override.values:
                warnings.warn(
                    f"{override.key} is given twice; its first sweep is dropped", stacklevel=1
                )
        if override.is_sweep:
            sweeps[override.key] = override.values
        joined.append(override)
    return joined


def _add_up(first: Any, second: Any) -> bool:
    return isinstance(first, dict) and isinstance(second, dict) and not first.keys() & second.keys()


def _by_argument(override: Override, config: Config) -> Iterator[Override]:
    """Split an override such as dgp={n:50} into one for each argument, as in dgp.n=50."""
    key, value = override.key, override.values[0]
    if override.is_sweep or not gives_arguments(look_up(config, key), key, value):
        yield override
        return
    for name, item in value.items():
        yield from _by_argument(Override(f"{key}.{name}", [item]), config)


def _grids(config: Config) -> list[dict]:
    grids = config.get("grid")
    return [grid for grid in (grids if isinstance(grids, list) else [grids]) if type(grid) is dict]


def _replace_axis(config: Config, override: Override) -> None:
    """Give an axis the values of its override, or add an axis for a sweep."""
    key = override.key
    if override.is_sweep:
        config["grid"] = config.get("grid") or {}
        config["sweeps"] = list(dict.fromkeys([*config.get("sweeps", []), key]))
        for form in (key, f"~{key}"):
            config.get("overrides", {}).pop(form, None)
    for grid in _grids(config):
        if override.is_sweep or (key in grid and not isinstance(grid[key], dict)):
            grid[key] = override.values


def _remove_axis(config: Config, axis: str) -> bool:
    grids = [grid for grid in _grids(config) if axis in grid]
    for grid in grids:
        del grid[axis]
    if axis in config.get("sweeps", []):
        config["sweeps"].remove(axis)
    return bool(grids)


def _refuse_to_delete_nothing(config: Config, key: str, folder: Path) -> None:
    if key in (*keys_of(Study), *keys_of(Varying)) or look_up(config, key) is not ABSENT:
        return
    choices = list((config.get("presets") or {}).values())
    for axis, values in (item for grid in _grids(config) for item in grid.items()):
        listed = values if isinstance(values, list) else [values]
        choices += values.values() if isinstance(values, dict) else [{axis: v} for v in listed]
    for changes in choices:
        setting = deepcopy({name: config[name] for name in VARYING_KEYS if name in config})
        for name, value in changes.items() if isinstance(changes, dict) else ():
            assign(setting, name, value, folder)
        if look_up(setting, key) is not ABSENT:
            return
    parent, _, name = key.rpartition(".")
    holder = look_up(config, parent) if parent else config
    error = unknown("key", name, holder if isinstance(holder, dict) else (), parent)
    raise UsageError(f"cannot remove {key}: {error}")
