"""Delimited text as a `DataTable`, with the habits of GEO and of numpy.savetxt."""

import csv
import io
import re
from collections import defaultdict
from dataclasses import replace

import pandas as pd

from dgps.files import text
from dgps.files.frames import joined
from dgps.files.layout import Sheet, find_table
from dgps.files.names import matches
from dgps.files.options import Options
from dgps.files.plain import read_plain
from dgps.files.table import DataTable, listing, note

NUMBERS = re.compile(r"([-+\d.eE,;|\s]|nan|NaN|NA|inf)+")
GEO_BEGIN, GEO_END = "!series_matrix_table_begin", "!series_matrix_table_end"


def read_delimited(content: bytes, options: Options) -> DataTable:
    return read_plain(content, options, _read_cells) or _read_cells(content, options)


def _read_cells(content: bytes, options: Options) -> DataTable:
    lines = text.read_lines(content, options.encoding, options.outcomes)
    if any(line.startswith(GEO_BEGIN) for line in lines):
        return _series_matrix(lines, options)
    _uncomment_header(lines, options)
    return _table(lines, options)


def _table(lines: list[str], options: Options) -> DataTable:
    separator = text.find_separator(lines)
    cells = Sheet(text.records(lines, separator), "line")
    lines.clear()  # as large as the file
    return find_table(cells, *cells.parse(options.decimal, separator != ";"), options)


def _uncomment_header(lines: list[str], options: Options) -> None:
    """Recover the header from the comments that begin with #, if one names the columns."""
    top = next((i for i, line in enumerate(lines) if line.strip() and line[0] != "#"), 0)
    comments = [i for i in range(top) if lines[i].strip()]
    if not comments:
        return
    separator = text.find_separator(lines[top : top + 10])
    first = _fields(lines[top], separator)
    written = _fields(lines[comments[-1]], separator)
    # The mark may be a name, or begin one: "#", "# of visits".
    is_name = separator != " " and re.fullmatch(r"#|# of .*", written[0].strip())
    is_named = any(matches(name, written[:1]) for name in [*options.roles, *options.drop])
    if len(written) == len(first) and (is_name or is_named):
        return
    # savetxt writes the header as given, whatever separates the numbers.
    readings = [
        (i, names)
        for i in reversed(comments)
        for mark in separator.strip(" ") + text.SEPARATORS
        if len(names := _fields(lines[i].lstrip("#"), mark)) == len(first)
    ]
    naming = [r for r in readings if all(matches(name, r[1]) for name in options.outcomes)]
    is_numbered = options.outcomes and all(re.fullmatch(r"[Vv]\d+", x) for x in options.outcomes)
    is_own_header = all(matches(name, first) for name in options.outcomes) or not naming
    if is_own_header and not NUMBERS.fullmatch(lines[top]):
        return  # the comments are mere titles
    end = len(lines)
    while lines[end - 1].startswith("# ") or not lines[end - 1].strip():
        end -= 1
    comments += [i for i in range(end, len(lines)) if lines[i].strip()]
    for i in comments:
        lines[i] = "\n"
    readings = naming or ([] if is_numbered else readings)
    if readings and options.header is not False and not options.transpose:
        i, names = readings[0]
        line = io.StringIO()
        csv.writer(line, delimiter=separator).writerow(names)
        lines[i] = line.getvalue()
        note(f"Took line {i + 1} as the header, without its #; `header=false` leaves it out.")
        comments.remove(i)
    if comments:
        note(f"Left out the comments on {listing((f'line {i + 1}' for i in comments), False)}.")


def _fields(line: str, separator: str) -> list[str]:
    return next(text.reader([line.strip()], separator))


def _series_matrix(lines: list[str], options: Options) -> DataTable:
    """Read a GEO series matrix, which has genes in rows and describes its samples above."""
    begin = next(i for i, line in enumerate(lines) if line.startswith(GEO_BEGIN))
    end = next((i for i, line in enumerate(lines) if line.startswith(GEO_END)), None)
    if end is None:
        raise ValueError(f"this GEO series matrix is cut short: it lacks the line {GEO_END}")
    if end <= begin + 2:
        raise ValueError("this GEO series matrix holds no values; see its supplementary files")
    traits = _characteristics(lines[:begin])
    turned = replace(options, transpose=True, header=True, decimal=options.decimal or ".")
    table = _table(["\n"] * (begin + 1) + lines[begin + 1 : end], turned)
    n = len(table.places)
    p = len(table.names) - 1
    text = f"Read a GEO series matrix of {n} samples and {p} genes."
    if traits:
        text += f" The characteristics {listing(traits, most=20)} can be the `response`; "
        text += "`keep` makes one a predictor."
    note(text)
    rows = pd.RangeIndex(len(table.places))
    described = {key: pd.DataFrame({key: cells}, index=rows) for key, cells in traits.items()}
    wanted = [*options.roles, *options.keep, *options.categorical]
    return joined(table, rows, described, wanted, options)


def _characteristics(lines: list[str]) -> dict[str, dict[int, str]]:
    """Collect the characteristics of GEO's samples by key.

    Each cell is "key: value", and one line may mix keys where some samples lack one.
    """
    traits: dict[str, dict[int, str]] = defaultdict(dict)
    for record in text.reader([x for x in lines if x.startswith("!Sample_")], "\t"):
        for sample, cell in enumerate(record[1:]):
            key, colon, value = cell.partition(":")
            if record[0].startswith("!Sample_characteristics") and colon:
                traits[key.strip()].setdefault(sample, value)
            elif record[0].startswith("!Sample_source_name"):
                traits["source_name"].setdefault(sample, cell)
    return traits
