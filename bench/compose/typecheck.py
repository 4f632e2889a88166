"""Turn plain config data into the dataclasses of schema.py, or say what is wrong with it."""

import math
import re
from dataclasses import MISSING, dataclass, fields, is_dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from bench.errors import UsageError, unknown

KINDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    dict: "a mapping of keys to values",
}


@dataclass(frozen=True)
class Minimum:
    value: float
    inclusive: bool = True


@dataclass(frozen=True)
class Pattern:
    """The texts that a key accepts, and how a message names them."""

    expression: str
    words: str

    def matches(self, text: str) -> bool:
        return bool(re.fullmatch(self.expression, text))


def keys_of(schema: Any) -> dict[str, Any]:
    return {field.metadata.get("key", field.name): field for field in fields(schema)}


def type_of(hint: Any, key: str) -> Any:
    """Find the type of a dotted key of a schema, apart from None; Any where it is not known."""
    for name in key.split("."):
        if is_dataclass(hint):
            field = keys_of(hint).get(name)
            hint = field.type if field else Any
        else:
            hint = get_args(hint)[-1] if get_origin(hint) in (dict, list) else Any
        if get_origin(hint) in (Union, UnionType) and get_args(hint)[1:] == (NoneType,):
            hint = get_args(hint)[0]
    return hint


def convert(value: Any, hint: Any, where: str = "") -> Any:
    """Convert a value to the type `hint`. A single item is accepted in place of a list."""
    origin = get_origin(hint)
    arguments = get_args(hint)
    if hint is Any:
        return value
    if is_dataclass(hint):
        return _convert_fields(convert(value, dict, where), hint, where)
    if origin in (Union, UnionType):
        if value is None and NoneType in arguments:
            return None
        return convert(value, _option_for(value, arguments), where)
    if origin is Annotated:
        value = convert(value, arguments[0], where)
        _check_bound(value, arguments[1], where)
        return value
    if origin is Literal:
        if value not in arguments:
            raise unknown("value", value, arguments, where)
        return value
    if origin is list:
        if not isinstance(value, list):
            return [] if value is None else [convert(value, arguments[0], where)]
        return [convert(item, arguments[0], f"{where}.{k}") for k, item in enumerate(value)]
    if origin is dict:
        items = {} if value is None else convert(value, dict, where)
        return {str(k): convert(item, arguments[1], f"{where}.{k}") for k, item in items.items()}
    return _convert_plain(value, hint, where)


def _option_for(value: Any, options: tuple) -> Any:
    """Choose among a union's types: its own for a mapping or a truth value, and else the first."""
    for option in options:
        if isinstance(value, dict) and get_origin(option) is dict:
            return option
        if isinstance(value, bool) and option is bool:
            return option
    return options[0]


def _check_bound(value: Any, bound: Pattern | Minimum, where: str) -> None:
    if isinstance(bound, Pattern):
        if not bound.matches(value):
            raise UsageError(f"{where} must be {bound.words}, not {value!r}")
    elif value < bound.value or (value == bound.value and not bound.inclusive):
        relation = "at least" if bound.inclusive else "above"
        raise UsageError(f"{where} must be {relation} {bound.value}, not {value}")


def _convert_plain(value: Any, hint: type, where: str) -> Any:
    is_number = type(value) in (int, float) and math.isfinite(value)
    if is_number and (hint in (float, str) or (hint is int and value == int(value))):
        return hint(value)
    if type(value) is not hint or hint is float:
        raise UsageError(f"{where} must be {KINDS[hint]}, not {value!r}")
    return value


def _convert_fields(given: dict, schema: Any, where: str) -> Any:
    known = keys_of(schema)
    for key in given:
        if key not in known:
            raise unknown("key", key, known, where)
    for key, field in known.items():
        if key not in given and field.default is field.default_factory is MISSING:
            raise UsageError(f"{where} needs the key {key!r}")
    values = {
        known[key].name: convert(value, known[key].type, f"{where}.{key}".lstrip("."))
        for key, value in given.items()
    }
    return schema(**values)
