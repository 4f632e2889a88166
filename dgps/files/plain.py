"""A quick way through large files of plain numbers.

The first lines are read as any file is, which settles the header and the layout. If every later
line is as wide and holds numbers alone, but for a name in front, Arrow converts them in bulk.
"""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from io import BytesIO
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dgps.files import text
from dgps.files.numbers import parse
from dgps.files.options import Options
from dgps.files.table import Places, Table, no_words, note, texts

MIN_BYTES = 200_000
HEAD_LINES, HEAD_BYTES = (4, 40), 100_000
BLOCK_BYTES = 1 << 17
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
    if has_commas or may_group or b"!series_matrix" in head:
        return None
    try:
        is_named = options.transpose or not re.match(rb"[-+\d.eE]*" + re.escape(separator), last)
        names, blocks = _rest(file, separator, last.count(separator) + 1, is_named)
        with warnings.catch_warnings(record=True, action="always") as notes:
            top = read_cells(head, replace(options, decimal="."))
        table = _stacked(top, names, blocks, len(lines), options.transpose)
    except ValueError:  # the slow way reads it, or names the cause
        return None
    for warning in notes:
        note(str(warning.message))
    return table


def _rest(file: BytesIO, separator: bytes, width: int, is_named: bool) -> tuple[list, list]:
    names: list[str] = []
    blocks = []
    while block := file.read(BLOCK_BYTES) + file.readline():
        cells = _cells(block.replace(b"\r\n", b"\n") if b"\r" in block else block, separator, width)
        if is_named:
            is_name = np.arange(len(cells)) % width == 0
            names += map(_unquoted, cells.filter(is_name).to_pylist())
            cells = cells.filter(~is_name)
        blocks.append(_numbers(cells).reshape(-1, width - is_named))
        gaps = np.isnan(blocks[-1])
        if gaps.any() and (separator == b" " or gaps.all(axis=1).any()):
            raise ValueError("a line is empty, or spaces align the fields")
    return names, blocks


def _cells(block: bytes, separator: bytes, width: int) -> pa.Array:
    """All fields in one array, so that a wide table is as quick as a long one."""
    codes = np.frombuffer(block, np.uint8)
    is_break = codes == ord("\n")
    ends = np.flatnonzero(is_break | (codes == ord(separator)))
    is_even = len(ends) == width * np.count_nonzero(is_break)
    if not (is_even and is_break[ends[width - 1 :: width]].all() and block.isascii()):
        raise ValueError("the lines differ in width, or hold more than numbers")
    offsets = np.append(0, ends - np.arange(len(ends)))
    letters = block.translate(None, separator + b"\n")
    return pa.LargeStringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(letters))


def _unquoted(field: str) -> str:
    if not re.fullmatch(r'[^"\r]*|"[^"]*"', field.strip()):
        raise ValueError("a quote may span fields")
    return field.strip().strip('"').strip()


def _numbers(cells: pa.Array) -> np.ndarray:
    try:
        return cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        cells = pc.ascii_trim(cells, " ")
        known = pc.if_else(pc.is_in(cells, pa.array(["", "NA"], cells.type)), None, cells)
        return known.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _stacked(top: Table, names: list, blocks: list, lines: int, transposed: bool) -> Table:
    """The rest joined to the first `lines`, provided that those ended in rows like it."""
    if transposed:
        numbers = np.vstack(blocks).T
        if len(top.places) != len(numbers) or top.names[-1] == f"V{len(top.names)}":
            raise ValueError("the first lines have another layout")
        return top.beside(Table(numbers, no_words(numbers), texts(names), top.places))
    if top.places.marks[-1] != lines:
        raise ValueError("the first lines end in something else than data")
    if names:
        first, first_words = parse(pa.array(names, pa.large_string()), ".")
        blocks = [np.column_stack([first, np.vstack(blocks)])]
    numbers, n = np.vstack([top.numbers, *blocks]), len(top.places)  # refuses another width
    words = no_words(numbers)
    if names or top.is_word.any():
        words = words.copy()
        words[:n], words[n:, 0] = top.words, first_words if names else None
    marks = np.append(top.places.marks, lines + 1 + np.arange(len(numbers) - n))
    return Table(numbers, words, top.names, Places("line", marks))
