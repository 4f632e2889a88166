"""A run's generators and methods as text, which outlasts the code that they name."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any, TypedDict
from zlib import crc32

from bench.compose.objects import PREFIX
from bench.plan.grid.expand import show
from bench.plan.instantiate import targets_in
from bench.plan.model import Plan
from bench.plan.recorded import record_arguments

# In a comparison of two configs, a longer list is one value, and a longer value is cut.
MOST_ITEMS = 12
MOST_CHARACTERS = 100
# In the description of an argument, a longer list or mapping is only counted.
MOST_NUMBERS = 100
# These say how Hydra or selbench builds an object, and not what it is.
PLUMBING = ("_optional_", "_convert_", "_recursive_")

# By its dotted path, the class and the arguments of each object in a config. The config's own path
# is empty, and the class is under `_target_`.
Parts = dict[str, dict[str, str]]


class Design(TypedDict):
    """What the methods section says of a run's rows, as provenance.json holds it."""

    generators: list[Parts]
    methods: list[Parts]
    # For each of the run's rows, the positions of its generator and its method.
    rows: list[list[int]]
    # By class, the first paragraph of its docstring.
    descriptions: dict[str, str]


def record_design(plan: Plan) -> Design | None:
    """Describe each row. Those from a record of the first release cannot be described."""
    if not all(row.method_arguments for row in plan.rows):
        return None
    distinct = record_arguments(plan.rows)
    generators = [_simplified(config) for config in distinct["generators"]]
    methods = [_simplified(method["config"]) for method in distinct["methods"]]
    classes = targets_in([generators, methods])
    return Design(
        generators=[dict(parts_of(config)) for config in generators],
        methods=[dict(parts_of(config)) for config in methods],
        rows=[list(positions) for positions in distinct["rows"]],
        descriptions={name: plan.descriptions.get(name, "") for name in classes},
    )


def _simplified(node: Any, is_argument: bool = False) -> Any:
    """Turn back into values what a study that was given from Python has as objects."""
    if isinstance(node, list):
        return [_simplified(item, is_argument=True) for item in node]
    if not isinstance(node, dict):
        return node
    target = node.get("_target_", "")
    if target in ("builtins.tuple", "pathlib.Path") and node.get("_args_"):
        return _simplified(node["_args_"][0], is_argument=True)
    if target == "hydra.utils.get_object" and "path" in node:
        return node["path"]
    if is_argument and target.startswith(PREFIX) and len(node) == 1:  # it was pickled
        return f"(an object of the class {target.rpartition('.')[2]})"
    return {name: _simplified(item, is_argument=True) for name, item in node.items()}


def parts_of(node: Any, path: str = "") -> Iterator[tuple[str, dict[str, str]]]:
    """List the objects in a config, outermost first, without their arguments that are None."""
    arguments: dict[str, str] = {}
    inner: dict[str, Any] = {}
    for name, item in _entries(node):
        if _is_object(item):
            inner[f"{path}.{name}".removeprefix(".")] = item
        elif item is not None and name not in PLUMBING:
            arguments[name] = as_text(item)
    yield path, arguments
    for inner_path, item in inner.items():
        yield from parts_of(item, inner_path)


def _entries(node: dict | list, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """List an object's arguments. A list or mapping that holds objects gives one for each item."""
    items = node.items() if isinstance(node, dict) else enumerate(node)
    for name, item in items:
        if targets_in(item) and not _is_object(item):
            yield from _entries(item, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", item


def _is_object(node: Any) -> bool:
    return isinstance(node, dict) and "_target_" in node


def as_text(value: Any) -> str:
    """Write the value of an argument for a reader."""
    if not isinstance(value, list | dict):
        return f"{value:.7g}" if isinstance(value, float) else _scalar(value)
    count = _count_values(value)
    if count > MOST_NUMBERS:
        return f"({count:,} values, not listed here)"
    if isinstance(value, list):
        return f"[{', '.join(map(as_text, value))}]"
    return "{" + ", ".join(f"{key}: {as_text(item)}" for key, item in value.items()) + "}"


def _count_values(node: Any) -> int:
    if isinstance(node, dict):
        node = list(node.values())
    return sum(map(_count_values, node)) if isinstance(node, list) else 1


def _scalar(value: Any) -> str:
    """Write a value as a label has it, but a file by its name alone."""
    if isinstance(value, str) and PurePath(value).is_absolute():
        return PurePath(value).name
    return show(value)


def flattened(config: Any, key: str = "") -> dict[str, str]:
    """Write each value of a config as text, by its dotted key."""
    is_short_list = isinstance(config, list) and 0 < len(config) <= MOST_ITEMS
    if is_short_list and isinstance(config[0], dict | list):
        config = dict(enumerate(config))
    if not (config and isinstance(config, dict)):
        return {key: _abridged(_scalar(config))}
    flat: dict[str, str] = {}
    for name, item in config.items():
        flat |= flattened(item, f"{key}.{name}".lstrip("."))
    return flat


def _abridged(text: str) -> str:
    """Cut a long text, and end it in a checksum that tells it from others."""
    if len(text) <= MOST_CHARACTERS:
        return text
    return f"{text[:MOST_CHARACTERS]}... ({crc32(text.encode()):x})"


def differences(old: dict[str, str], new: dict[str, str]) -> list[str]:
    """Say how each key that differs has changed."""
    changed = (key for key in old | new if old.get(key) != new.get(key))
    return [
        f"{key} was {old.get(key, 'not set')}, and is {new.get(key, 'not set')}" for key in changed
    ]
