"""Complete commands, studies and keys in a shell, as Hydra's applications do."""

import glob
import os
import warnings
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from bench.compose.catalog import study_names
from bench.compose.schema import Study, Varying
from bench.compose.study import study_config
from bench.compose.typecheck import keys_of
from bench.compose.yaml_files import group_options
from bench.errors import UsageError
from bench.record import recorded_studies

BASH = "complete -o nospace -o default -C 'selbench -sc query=bash' selbench"
SCRIPTS = {
    "bash": BASH,
    "zsh": f"autoload -U +X bashcompinit && bashcompinit; {BASH}",
    "fish": "complete -c selbench -x -a '(COMP_LINE=(commandline -cp) selbench -sc query=fish)'",
}


def complete(request: str, commands: dict[str, ArgumentParser]) -> int:
    """Print the script that installs completion, or the words that can end `COMP_LINE`."""
    action, _, shell = request.partition("=")
    if action not in ("install", "query") or shell not in SCRIPTS:
        raise UsageError(f"write -sc install=SHELL, with one of {', '.join(SCRIPTS)}")
    if action == "install":
        print(SCRIPTS[shell])
        return 0
    line = os.environ.get("COMP_LINE", "")
    line = line[: int(os.environ.get("COMP_POINT", len(line)))]
    words = line.split()
    if line.endswith(" ") or not words:
        words.append("")
    *before, word = words
    for choice in sorted(set(_choices(before[1:], word, commands))):
        if choice.startswith(word):
            # To bash, what follows an equals sign is a word of its own.
            print(choice.partition("=")[2] if "=" in word and shell != "fish" else choice)
    return 0


def _choices(before: list[str], word: str, commands: dict[str, ArgumentParser]) -> Iterator[str]:
    given = [each for each in before[1:] if not each.startswith("-")]
    if not before:
        yield from commands
    elif word.startswith("-") and before[0] in commands:
        yield from commands[before[0]]._option_string_actions
    elif before[0] == "reproduce" and not given:
        yield from (name.partition("/")[0] for name in study_names() if "/" in name)
    elif before[0] in ("show", "audit") and not given:
        yield from recorded_studies()
    elif before[0] in ("run", "check") and not given:
        yield from study_names()
        for path in glob.glob(f"{glob.escape(word)}*"):  # noqa: PTH207, which keeps the spelling
            if Path(path).is_dir():
                yield f"{path}/"
            elif path.endswith((".yaml", ".yml")):
                yield path
    elif before[0] in ("run", "check", "show"):
        with suppress(UsageError), warnings.catch_warnings(action="ignore"):
            yield from _overrides(study_config(given[0]), word)


def _overrides(config: dict[str, Any], word: str) -> Iterator[str]:
    """Give the next part of a key, or the options of a group. No code of the study is run."""
    key, equals, _ = word.partition("=")
    *parents, _ = key.split(".")
    if equals:
        if key == "dgp" or parents == ["methods"]:
            group = "dgp" if key == "dgp" else "method"
            yield from (f"{key}={name}" for name in group_options(group, Path(config["folder"])))
        return
    node: Any = _defaults(Study()) | _defaults(Varying()) | config
    for parent in parents:
        node = node.get(parent)
        if not isinstance(node, dict):
            return
    for name, item in node.items():
        ending = "." if isinstance(item, dict) and item else "="
        yield ".".join([*parents, str(name)]) + ending


def _defaults(schema: Any) -> dict[str, Any]:
    values = {key: getattr(schema, field.name) for key, field in keys_of(schema).items()}
    return {k: _defaults(v) if hasattr(v, "__dataclass_fields__") else v for k, v in values.items()}
