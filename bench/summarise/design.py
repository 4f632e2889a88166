"""A record of what a study's settings were, which outlasts the code that they name."""

from collections.abc import Iterable, Iterator
from pathlib import PurePath
from typing import Any
from zlib import crc32

from bench.plan.grid.expand import show

# Of an argument's values, the record keeps this many, and of each value this many characters.
MOST_VALUES = 12
MOST_CHARACTERS = 100


def record_design(
    pairs: Iterable[tuple[Any, dict[str, Any]]], descriptions: dict[str, str]
) -> dict[str, Any]:
    """Record, over each setting's generator and methods, the values of each argument."""
    generator: dict[str, dict] = {}
    methods: dict[str, dict[str, dict]] = {}
    for dgp, chosen in pairs:
        _note(generator, dgp, descriptions)
        for label, method in chosen.items():
            _note(methods.setdefault(label, {}), method, descriptions)
    return {
        "dgp": _shortened(generator),
        "methods": {label: _shortened(arguments) for label, arguments in methods.items()},
    }


def flattened(config: Any, key: str = "") -> dict[str, str]:
    """Write each value of a config as text, by its dotted key. A file goes by its name alone."""
    if isinstance(config, list) and any(isinstance(item, dict | list) for item in config[:1]):
        config = dict(enumerate(config)) if len(config) <= MOST_VALUES else config
    if not (config and isinstance(config, dict)):
        return {key: _text(config, with_checksum=True)}
    parts = (flattened(item, f"{key}.{name}".lstrip(".")) for name, item in config.items())
    return {name: text for part in parts for name, text in part.items()}


def differences(old: dict[str, str], new: dict[str, str]) -> list[str]:
    """Say how each key that differs has changed."""
    changed = (key for key in old | new if old.get(key) != new.get(key))
    return [
        f"{key} was {old.get(key, 'not set')}, and is {new.get(key, 'not set')}" for key in changed
    ]


def _text(value: Any, with_checksum: bool = False) -> str:
    is_path = isinstance(value, str) and PurePath(value).is_absolute()
    text = PurePath(value).name if is_path else show(value)
    checksum = f" ({crc32(text.encode()):x})" if with_checksum else ""  # tells long values apart
    return text if len(text) <= MOST_CHARACTERS else f"{text[:MOST_CHARACTERS]}...{checksum}"


def _note(found: dict[str, dict], config: dict, descriptions: dict[str, str]) -> None:
    for key, text in _arguments(config, descriptions):
        found.setdefault(key, {})[text] = None


def _arguments(node: Any, descriptions: dict[str, str], key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(node, dict) and "_target_" in node:
        about = descriptions.get(target := str(node["_target_"]), "").rstrip(".")
        yield key, f"{target} ({about})" if about else target
        for name, item in node.items():
            if name != "_target_":
                yield from _arguments(item, descriptions, f"{key}.{name}".lstrip("."))
    else:
        yield key, _text(node)


def _shortened(found: dict[str, dict]) -> dict[str, list[str]]:
    def shortened(values: list[str]) -> list[str]:
        rest = values[MOST_VALUES:]
        return [*values[:MOST_VALUES], f"and {len(rest)} more"] if rest else values

    return {key: shortened(list(values)) for key, values in found.items()}
