"""Delimited text: its encoding, its separator and its records."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from charset_normalizer import from_bytes

from dgps.files.table import note

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 932, 936, 949, 950)]
# In order of preference: a file with semicolons may well have a comma on every line too.
SEPARATORS = "\t;,| "


def read_lines(raw: bytes, encoding: str | None, expected: Sequence[str]) -> list[str]:
    """Decode a file. Names that it is `expected` to hold help to tell code pages apart."""
    encoding = encoding or _unicode_encoding(raw) or _code_page(raw, expected)
    try:
        lines = io.TextIOWrapper(io.BytesIO(raw), encoding).readlines()
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"cannot be read as {encoding} ({error}); set `encoding`") from None
    return [line.removeprefix("\N{BYTE ORDER MARK}") for line in lines]


def _unicode_encoding(raw: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if raw.startswith(mark):
            return encoding
    start = raw[:4096]
    if b"\0" in start:
        if start.count(0) < len(start) / 100 and _decoded(start[: start.index(0)], "utf-8"):
            line = start[: start.index(0)].count(b"\n") + 1
            raise ValueError(f"line {line} holds a NUL character, so it is damaged or is no text")
        even = start[::2].count(0)
        odd = start[1::2].count(0)
        if abs(even - odd) < len(start) / 4:
            raise ValueError("this is not a CSV file or another known kind of table")
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if raw.isascii() or _decoded(raw, "utf-8") else None


def _decoded(raw: bytes, encoding: str) -> str:
    try:
        return raw.decode(encoding)
    except UnicodeError:
        return ""


def _code_page(raw: bytes, expected: Sequence[str]) -> str:
    # A table is mostly digits, which would drown the few letters that tell pages apart.
    lines = (line for line in raw.splitlines() if not line.isascii())
    fields = (field for line in lines for field in re.split(rb'[\t;,"]', line))
    sample = b" ".join(dict.fromkeys(field for field in fields if not field.isascii()))
    readings = {page: text for page in CODE_PAGES if (text := _decoded(sample, page))}
    if not readings:
        raise ValueError("the text is neither Unicode nor in a Windows code page; set `encoding`")
    names = [name.strip().casefold() for name in expected if not name.isascii()]
    pages = [
        page for page, text in readings.items() if all(name in text.casefold() for name in names)
    ] or list(readings)
    # Western text has its accents among plain letters. A detector does worse on so few words.
    western = pages[0] == "cp1252" and not re.search(rb"[\x80-\xff]{3}", sample)
    best = None if western else from_bytes(sample, cp_isolation=pages).best()
    page = best.encoding if best else pages[0]
    example = sample.decode(page)[:40]
    note(f"Guessed the code page {page}, which gives {example!r}; `encoding` sets another.")
    return page


def find_separator(lines: list[str]) -> str:
    """The separator that splits most of the first lines into equally many fields."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\n', lines[0])):
        lines[0] = "\n"
        return declared[1]
    enough = max(10, min(200, 10**6 // max(map(len, lines), default=1)))
    sample = list(islice(filter(str.strip, lines), enough))

    def agreement(separator: str) -> int:
        try:
            widths = [len(record) for record in reader(sample, separator)]
        except csv.Error:
            return 0
        # R writes no name above its row names, so a header may be one field short.
        counts = Counter(width for width in widths if width > 1)
        return max((n + (widths[0] == width - 1 > 1) for width, n in counts.items()), default=0)

    scores = {separator: agreement(separator) for separator in SEPARATORS}
    # Titles and names hold spaces too, so spaces separate only where nothing else does.
    if max(scores[separator] for separator in SEPARATORS.strip(" ")) > len(sample) / 2:
        del scores[" "]
    return max(scores, key=scores.__getitem__)


def records(lines: list[str], separator: str) -> Iterator[list[str]]:
    """One record for each line; it is empty where the line continues a quoted field."""
    source = reader(lines, separator)
    start = 0
    try:
        for record in source:
            end = source.line_num
            if end > start + 1:
                # A stray quote swallows the rows below it, and only a strict reader objects.
                list(reader(lines[start:end], separator, strict=True))
            yield record
            yield from [[]] * (end - start - 1)
            start = end
    except csv.Error as error:
        raise ValueError(f"line {start + 1} has an unmatched quote ({error})") from None


def reader(lines: list[str], separator: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
