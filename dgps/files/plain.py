"""A quick way through large files of plain numbers.

The first lines are read as any file is, which settles the header and the layout. If every later
line is as wide and holds numbers alone, but for a name in front, Arrow converts them in bulk.
"""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from io import BytesIO
from itertools import islice, repeat

import numpy as np
import pyarrow as pa
from pyarrow import csv

from dgps.files import text
from dgps.files.numbers import parse
from dgps.files.options import Options
from dgps.files.table import Places, Table, no_words, note, texts

MIN_BYTES = 200_000
HEAD_LINES, HEAD_BYTES = (4, 40), 100_000
BLOCK_BYTES = 1 << 19
# A point that cannot separate thousands.
DECIMAL_POINT = re.compile(rb"\d\.(\d\d?|\d{4,})\b")


def read_plain(
    content: bytes, options: Options, read_cells: Callable[[bytes, Options], Table]
) -> Table | None:
    """The table that `read_cells` would give, or None if the file is not plain."""
    if len(content) < MIN_BYTES or options.not_missing or options.decimal == ",":
        return None
    if not re.fullmatch(rb"(?s).*[^\r\n]\r?\n", content[-3:]):
        content = content.rstrip(b"\r\n") + b"\n"
    file = BytesIO(content)
    lines = list(islice(file, HEAD_LINES[0]))
    while len(lines) < HEAD_LINES[1] and file.tell() < HEAD_BYTES:
        lines.append(file.readline())
    head, last = b"".join(lines), lines[-1]
    separator = text.find_separator([last.decode("latin-1")]).encode()
    has_commas = re.search(rb'\d,\d+"' if separator == b"," else rb"\d,\d", head)
    may_group = separator == b";" and b"." in content and not DECIMAL_POINT.search(head)
    if has_commas or may_group or b"!series_matrix" in content[: 1 << 22]:
        return None
    try:
        is_named = options.transpose or not re.match(rb"[-+\d.eE]*" + re.escape(separator), last)
        names, numbers = _rest(file, separator, last.count(separator), is_named)
        with warnings.catch_warnings(record=True, action="always") as notes:
            top = read_cells(head, replace(options, decimal="."))
        table = _stacked(top, names, numbers, len(lines), options.transpose)
    except ValueError:  # the slow way reads it, or names the cause
        return None
    for warning in notes:
        note(str(warning.message))
    return table


def _rest(file: BytesIO, separator: bytes, count: int, is_named: bool) -> tuple[list, np.ndarray]:
    names, blocks = [], []
    while lines := file.readlines(BLOCK_BYTES):
        if set(map(bytes.count, lines, repeat(separator))) != {count}:
            raise ValueError("the lines differ in width")
        if is_named:
            firsts, _, lines = zip(*map(bytes.partition, lines, repeat(separator)), strict=True)  # type: ignore[assignment]
            names += map(_unquoted, firsts)
        blocks.append(_numbers(b"".join(lines), separator).reshape(len(lines), -1))
    numbers = np.concatenate(blocks)
    gaps = np.isnan(numbers)
    if numbers.shape[1] != count + 1 - is_named or gaps.all(axis=1).any():
        raise ValueError("a line is empty")
    if separator == b" " and gaps.any():
        raise ValueError("spaces may align the fields")
    return names, numbers


def _unquoted(field: bytes) -> str:
    name = field.decode("ascii").strip()
    if '"' in name and not re.fullmatch(r'"[^"]*"', name):
        raise ValueError("a quote may span fields")
    return name.strip('"').strip()


def _numbers(block: bytes, separator: bytes) -> np.ndarray:
    """With each field on a line of its own, a wide table is as quick as a long one."""
    column = csv.read_csv(
        pa.BufferReader(block.replace(separator, b"\n")),
        csv.ReadOptions(column_names=["x"], use_threads=False, block_size=1 << 24),
        csv.ParseOptions(quote_char=False, ignore_empty_lines=False),
        csv.ConvertOptions(column_types={"x": pa.float64()}, null_values=["", "NA"]),
    )
    return column["x"].to_numpy()


def _stacked(top: Table, names: list, numbers: np.ndarray, lines: int, transposed: bool) -> Table:
    """The rest joined to the first `lines`, provided that those ended in rows like it."""
    if transposed:
        if len(top.places) != numbers.shape[1] or top.names[-1] == f"V{len(top.names)}":
            raise ValueError("the first lines have another layout")
        return top.beside(Table(numbers.T, no_words(numbers.T), texts(names), top.places))
    if top.places.marks[-1] != lines or len(top.names) != numbers.shape[1] + bool(names):
        raise ValueError("the first lines have another layout")
    places = Places("line", np.append(top.places.marks, lines + 1 + np.arange(len(numbers))))
    if names:
        first, first_words = parse(pa.array(names, pa.large_string()), ".")
        numbers = np.column_stack([first, numbers])
    numbers = np.vstack([top.numbers, numbers])
    words = no_words(numbers)
    if names or top.is_word.any():
        words = words.copy()
        words[: len(top.places)] = top.words
        words[len(top.places) :, 0] = first_words if names else None
    return Table(numbers, words, top.names, places)
