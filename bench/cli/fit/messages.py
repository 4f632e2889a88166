"""What the user is told as it happens, and again in the report."""

import re
import shlex
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from inspect import signature

from bench.errors import UsageError, first_line
from dgps import Dataset, read_dataset
from methods import DataWarning

# The reader's options, each of which is a flag of the command.
READING = tuple(signature(read_dataset).parameters)[2:]
OPTION = re.compile(rf"`({'|'.join(READING)}|response|family|trials)(?:=([^`]+))?`")


class Messages:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.warned: set[str] = set()
        self.data: Dataset | None = None

    def add(self, line: str) -> None:
        line = _with_flags(line)
        if line not in self.lines:
            self.lines.append(line)
            print(line, flush=True)

    @contextmanager
    def collecting(self, prefix: str = "") -> Iterator[None]:
        """Turn warnings into messages, and a refusal into the command's one error."""
        with warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = lambda message, *_, **__: self._warn(message, prefix)
            try:
                yield
            except ValueError as error:
                raise UsageError(prefix + _with_flags(first_line(error))) from None

    def _warn(self, warning: Warning | str, prefix: str) -> None:
        if isinstance(warning, DataWarning) and self.data is not None:
            text = warning.worded(self.data.names, self.data.places).rstrip(".")
            if text not in self.warned:  # several methods may notice one thing
                self.warned.add(text)
                self.add(f"Warning from {prefix}{text}." if prefix else f"Warning: {text}.")
        else:
            self.add(f"{prefix}{warning}")


def _with_flags(message: str) -> str:
    """Rewrite the reader's options, such as `missing=drop`, as flags: --missing drop."""
    return OPTION.sub(lambda match: _flag(match[1].replace("_", "-"), match[2]), message)


def _flag(name: str, value: str | None) -> str:
    if name == "header":
        return "--no-header" if value == "false" else "--header"
    if value is None:
        return f"--{name}"
    if "," in value and name != "decimal":
        value = f'"{value}"'
    return f"--{name} {shlex.quote(value)}"
