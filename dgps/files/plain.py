"""A quick way through large files of plain numbers.

The first lines are read as any file is, which settles the header and the layout. If every later
line is as wide and holds numbers alone, but for a name in front, pandas converts them in bulk.
"""

import csv
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from io import BytesIO
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from dgps.files import text
from dgps.files.numbers import parse
from dgps.files.options import Options
from dgps.files.table import DataTable, Places, no_words, note, texts

MIN_BYTES = 200_000
HEAD_LINES, HEAD_BYTES = (4, 40), 100_000
# Before version 3.1, pandas by default may miss the nearest float in the last digit.
IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
EXACTLY: dict[str, Any] = {} if IS_EXACT else {"float_precision": "round_trip"}
# A point that cannot separate thousands.
DECIMAL_POINT = re.compile(rb"\d\.(\d\d?|\d{4,})\b")


def read_plain(
    content: bytes, options: Options, read_cells: Callable[[bytes, Options], DataTable]
) -> DataTable | None:
    """The table that `read_cells` would give, or None if the file is not plain."""
    if len(content) < MIN_BYTES or options.not_missing or options.decimal == ",":
        return None
    if not re.fullmatch(rb"(?s).*[^\r\n]\r?\n", content[-3:]):
        content = content.rstrip(b"\r\n") + b"\n"
    file = BytesIO(content)
    lines = list(islice(file, HEAD_LINES[0]))
    while len(lines) < HEAD_LINES[1] and file.tell() < HEAD_BYTES:
        lines.append(file.readline())
    head = b"".join(lines)
    last = lines[-1]
    separator = text.find_separator([last.decode("latin-1")]).encode()
    has_commas = re.search(rb'\d,\d+"' if separator == b"," else rb"\d,\d", head)
    may_group = separator == b";" and b"." in content and not DECIMAL_POINT.search(head)
    if has_commas or may_group or b"!series_matrix" in head:
        return None
    try:
        is_named = options.transpose or not re.match(rb"[-+\d.eE]*" + re.escape(separator), last)
        names, numbers = _rest(file.readlines(), separator, last.count(separator) + 1, is_named)
        with warnings.catch_warnings(record=True, action="always") as notes:
            top = read_cells(head, replace(options, decimal="."))
        table = _stacked(top, names, numbers, len(lines), options.transpose)
    except ValueError:  # the slow way reads it, or names the cause
        return None
    for warning in notes:
        note(str(warning.message))
    return table


def _rest(lines: list[bytes], separator: bytes, width: int, is_named: bool) -> tuple[list, Any]:
    """The names in front of these lines, if they have any, and their numbers."""
    if not all(line.count(separator) == width - 1 and line.isascii() for line in lines):
        raise ValueError("the lines differ in width, or hold more than numbers")
    if any(b"\0" in line or b"\r" in line[:-2] for line in lines):
        raise ValueError("pandas would end a field at a NUL character or a carriage return")
    names = []
    if is_named:
        names = [_unquoted(line.partition(separator)[0].decode()) for line in lines]
        lines = [line.partition(separator)[2] for line in lines]
    # As one column, since pandas takes several times as long over a wide table.
    column = pd.read_csv(
        BytesIO(b"".join(lines).replace(separator, b"\n")),
        names=["cell"],
        sep=separator.decode(),
        dtype=float,
        quoting=csv.QUOTE_NONE,
        skip_blank_lines=False,
        keep_default_na=False,
        na_values=["", "NA", "nan", "NaN", "-nan", "+nan"],
        **EXACTLY,
    )
    numbers = column["cell"].to_numpy().reshape(len(lines), width - is_named)
    gaps = np.isnan(numbers)
    if gaps.any() and (separator == b" " or gaps.all(axis=1).any()):
        raise ValueError("a line is empty, or spaces align the fields")
    return names, numbers


def _unquoted(field: str) -> str:
    if not re.fullmatch(r'[^"\r]*|"[^"]*"', field.strip()):
        raise ValueError("a quote may span fields")
    return field.strip().strip('"').strip()


def _stacked(
    top: DataTable, names: list[str], rest: np.ndarray, lines: int, transposed: bool
) -> DataTable:
    """The rest joined to the first `lines`, provided that those ended in rows like it."""
    if transposed:
        if len(top.places) != rest.shape[1] or top.names[-1] == f"V{len(top.names)}":
            raise ValueError("the first lines have another layout")
        return top.beside(DataTable(rest.T, no_words(rest.T), texts(names), top.places))
    if top.places.marks[-1] != lines:
        raise ValueError("the first lines end in something else than data")
    first_words = None
    if names:
        first, first_words = parse(pa.array(names, pa.large_string()), ".")
        rest = np.column_stack([first, rest])
    numbers = np.vstack([top.numbers, rest])  # refuses another width
    words = no_words(numbers)
    if names or top.is_word.any():
        words = words.copy()
        words[: len(top.places)] = top.words
        words[len(top.places) :, 0] = first_words
    marks = np.append(top.places.marks, lines + 1 + np.arange(len(rest)))
    return DataTable(numbers, words, top.names, Places("line", marks))
