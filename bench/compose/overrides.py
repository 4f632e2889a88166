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
    lowest = 0 if sweep.tags else -math.inf
    if not lowest < sweep.start < sweep.end < math.inf:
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
    return _override_of(parsed, key, value, text)


def _override_of(parsed: Any, key: str, value: str, text: str) -> Override:
    """Read what Hydra has parsed: one value, or one of its kinds of sweep."""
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
    if key in LIST_KEYS:
        return Override(key, [values])
    return Override(key, values, is_sweep=True)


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
    if value and isinstance(value, list) and key.split(".")[0] in SWEPT_KEYS:
        present = look_up(config, key)
        # A list of numbers in place of a mapping is one value, as for dgp.coef.
        are_objects = all(isinstance(item, dict | str) for item in value)
        if not isinstance(present, list) and (are_objects or not isinstance(present, dict)):
            return Override(key, value, is_sweep=True)
    return Override(key, [value])


def _text_override(key: str, value: str) -> Override | None:
    """Take the value of a key that holds text as it was typed, so that 1.10 stays 1.10."""
    hint = type_of(Study, key)
    is_file = key.endswith(".file")
    if value == "null" or re.fullmatch(r"(choice|range|sort|glob)\(.*\)", value):
        return None
    if hint == list[str]:
        if key in LIST_KEYS or value.startswith("["):
            return Override(key, [_items(value)])
        return Override(key, [[_unquoted(value)]])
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
    has_sweeps = any(override.is_sweep for override in overrides)
    # The preset goes first, so that every other override wins over it.
    for override in sorted(overrides, key=lambda o: (o.key != "preset", ancestors(o.key, keys))):
        _apply(config, override, has_sweeps, folder)


def _apply(config: Config, override: Override, has_sweeps: bool, folder: Path) -> None:
    key = override.key
    root = key.split(".")[0]
    if override.is_sweep and root not in SWEPT_KEYS:
        raise UsageError(f"{key} cannot be swept; sweep one of {', '.join(SWEPT_KEYS)}")
    if override.deletes:
        was_axis = _remove_axis(config, key.removeprefix("grid."))
        if not was_axis:
            _refuse_to_delete_nothing(config, key, folder)
        elif root not in VARYING_KEYS:
            return
    _replace_axis(config, override)
    if override.is_sweep:
        return
    if root in VARYING_KEYS and (has_sweeps or config.get("grid") or config.get("preset")):
        _keep_for_each_setting(config, override)
        # Each setting has to see which references are cut, and a list may shrink only once.
        cuts_references = root == "dgp" and any(references(look_up(config, key)))
        shrinks_list = override.deletes and key.rpartition(".")[2].isdecimal()
        if cuts_references or shrinks_list:
            return
    if override.deletes:
        delete(config, key)
    else:
        assign(config, key, override.values[0], folder)


def _keep_for_each_setting(config: Config, override: Override) -> None:
    """Keep an override apart, since it wins over what the grid sets."""
    key = override.key
    kept = config.setdefault("overrides", {})
    for form in (key, f"~{key}"):
        kept.pop(form, None)
    kept[f"~{key}" if override.deletes else key] = override.values[0]


def _with_options(override: Override, folder: Path) -> Override:
    """Turn glob(...) into a sweep over the files of the group dgp or method that it matches."""
    if not override.is_glob:
        return override
    if not re.fullmatch(r"dgp|methods\.[^.]+", override.key):
        raise UsageError(f"{override.key}: glob() sweeps the options of dgp or of methods.LABEL")
    options = sorted(group_options("dgp" if override.key == "dgp" else "method", folder))
    values = override.values[0].filter(options)
    if not values:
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
    key = override.key
    value = override.values[0]
    if override.is_sweep or not gives_arguments(look_up(config, key), key, value):
        yield override
        return
    for name, item in value.items():
        yield from _by_argument(Override(f"{key}.{name}", [item]), config)


def _grids(config: Config) -> list[dict]:
    grids = config.get("grid")
    if not isinstance(grids, list):
        grids = [grids]
    return [grid for grid in grids if type(grid) is dict]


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
    for changes in _possible_changes(config):
        setting = deepcopy({name: config[name] for name in VARYING_KEYS if name in config})
        for name, value in changes.items():
            assign(setting, name, value, folder)
        if look_up(setting, key) is not ABSENT:
            return
    parent, _, name = key.rpartition(".")
    holder = look_up(config, parent) if parent else config
    error = unknown("key", name, holder if isinstance(holder, dict) else (), parent)
    raise UsageError(f"cannot remove {key}: {error}")


def _possible_changes(config: Config) -> list[Config]:
    """List what each preset, and each choice of each axis, would set."""
    changes = list((config.get("presets") or {}).values())
    for grid in _grids(config):
        for axis, values in grid.items():
            if isinstance(values, dict):
                changes += values.values()
            elif isinstance(values, list):
                changes += [{axis: value} for value in values]
            else:
                changes.append({axis: values})
    return [each for each in changes if isinstance(each, dict)]
