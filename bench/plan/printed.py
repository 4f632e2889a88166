"""Read a table that a user has typed from a paper, or saved from a spreadsheet."""

import csv
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from itertools import zip_longest
from pathlib import Path

from bench.compose.schema import STATISTIC
from bench.compose.yaml_text import read_text
from bench.errors import UsageError, first_line, unknown
from bench.prose import listed

REQUIRED = ("setting", "method", "metric", "value")
OPTIONAL = ("statistic", "spread", "replicates", "note", "relative_to", "ratio")
RATIOS = ("of_estimates", "per_replicate")
LARGEST = 5_000_000
SEPARATORS = ",;\t|"
# How alike a column's name must be to one of ours, to be taken for a misspelling of it.
MISSPELT = 0.75
# Restoring more zeros than this would mistake values of another size for rounded ones.
MOST_ZEROS = 8
NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)*[.,]?|[.,]\d+)(?:e[-+]?\d{1,3})?"
# Such as 0.93, 93%, 0.93 (0.02) and 0.93 ± 0.02.
ENTRY = re.compile(
    rf"({NUMBER}) ?(%?)(?: ?(?:[(\[]|±|\+/?-) ?({NUMBER}) ?(%?) ?[)\]]? ?(%?))?", re.I
)
Record = dict[str, str]


@dataclass(frozen=True)
class Line:
    """One printed value."""

    place: str
    # Every column as text. Numbers keep their decimals, and percentages have become fractions.
    record: Record
    # The columns that the file has.
    header: list[str]
    is_percent: bool


def read_printed(file: Path) -> list[Line]:
    lines = list(_lines(file))
    if not lines:
        raise UsageError(f"{file.name} has no values under its header")
    mark = _decimal_mark([line.record[name] for line in lines for name in ("value", "spread")])
    for line in lines:
        try:
            line.record.update(_numbers(line.record, mark) | _options(line.record))
        except ValueError as error:
            raise UsageError(f"{line.place}: {error}") from None
    _restore_zeros([line.record for line in lines], file)
    names = dict.fromkeys(name for line in lines for name in line.header)
    unread = [repr(name) for name in names if name and name not in (*REQUIRED, *OPTIONAL)]
    if unread:
        warnings.warn(
            f"{file.name} has columns that are not read: {listed(unread)}. Those that can be read "
            f"are {listed([*REQUIRED, *OPTIONAL])}",
            stacklevel=1,
        )
    return lines


def _decimal_mark(texts: list[str]) -> str:
    """Find the decimal mark. Without one, 1.234 is read as written, but 1,234 could be either."""
    for mark in ".,":
        # After a lone 0, or before any number of digits but three, it cannot mark thousands.
        pattern = rf"(?<![\d.,])0?\{mark}\d|\{mark}(\d{{1,2}}|\d{{4,}})(?!\d)"
        if any(re.search(pattern, text) for text in texts):
            return mark
    return ""


def _lines(file: Path) -> Iterator[Line]:
    header: list[str] = []
    for number, raw in _rows(file):
        place = f"{file.name}, line {number}"
        cells = [" ".join(cell.split()) for cell in raw]
        names = [_as_key(cell) for cell in cells]
        if set(REQUIRED) <= set(names):
            header = _checked_header(names, place)
        elif header and any(cells) and not cells[0].startswith("#"):
            if any(cell and not name for cell, name in zip_longest(cells, header)):
                raise UsageError(
                    f"{place} has more cells than the header; "
                    "a label or a number that holds the separator needs quotes"
                )
            given = dict(zip(header, cells, strict=False))
            record = {name: given.get(name, "") for name in (*REQUIRED, *OPTIONAL)}
            yield Line(place, record, header, "%" in record["value"])
    if not header:
        raise UsageError(f"no line of {file.name} is a header with {', '.join(REQUIRED)}")


def _as_key(text: str) -> str:
    """Spell a word of ours as a study does, so that "Relative to" is relative_to."""
    return re.sub(r"[ .-]", "_", text.casefold())


def _checked_header(names: list[str], place: str) -> list[str]:
    for name in filter(None, names):
        if names.count(name) > 1:
            raise UsageError(f"{place}: the column {name} appears twice")
        is_ours = name in (*REQUIRED, *OPTIONAL)
        if not is_ours and get_close_matches(name, OPTIONAL, cutoff=MISSPELT):
            raise unknown("column", name, OPTIONAL, place)
    return names


def _rows(file: Path) -> Iterator[tuple[int, list[str]]]:
    """Split a file by the separator that its header has."""
    if not file.is_file():
        raise UsageError(f"there is no paper.file {file}")
    if file.stat().st_size > LARGEST:
        raise UsageError(f"{file.name} is over {LARGEST / 1e6:.0f} MB, and so no printed table")
    if file.suffix.lower() in (".xls", ".xlsx", ".ods"):
        raise UsageError(f"save {file.name} as CSV, which keeps the decimals that it shows")
    lines = read_text(file).splitlines(keepends=True)
    header = next(filter(_is_header, lines), "")
    reader = csv.reader(lines, delimiter=max(SEPARATORS, key=header.count), skipinitialspace=True)
    try:
        yield from ((reader.line_num, cells) for cells in reader)
    except csv.Error as error:
        raise UsageError(f"{file.name}, line {reader.line_num}: {first_line(error)}") from None


def _is_header(line: str) -> bool:
    """Tell the header from a title that has its words, by a separator beside one of them."""
    is_split = re.search(rf"setting\W*[{SEPARATORS}]|[{SEPARATORS}]\W*setting", line, re.I)
    return bool(is_split) and all(name in line.casefold() for name in REQUIRED)


def _numbers(record: Record, mark: str) -> Record:
    found = {}
    for name in ("value", "spread"):
        text = record[name].replace("\N{MINUS SIGN}", "-").replace("–", "-").strip("'*")
        if name == "spread":
            text = text.strip("()[]± ")
            if not text:
                continue
        entry = ENTRY.fullmatch(text)
        if not entry:
            raise ValueError(f"the {name} {record[name]!r} is not a number such as 0.93 or 93%")
        is_percent = bool(entry[2] or entry[5])
        found[name] = _decimal(entry[1], mark, is_percent)
        if entry[3]:
            found["spread"] = _decimal(entry[3], mark, is_percent or bool(entry[4]))
    return found


def _decimal(text: str, mark: str, is_percent: bool) -> str:
    if not mark and re.fullmatch(r"[-+]?\d+,\d{3}", text):
        raise ValueError(
            f"{text} may have a decimal comma or a thousands mark; write a point or none"
        )
    point, other = (",", ".") if mark == "," else (".", ",")
    grouped = re.fullmatch(rf"[-+]?[1-9]\d?\d?(\{other}\d{{3}})+(\{point}\d*)?", text)
    if (other in text and not grouped) or text.count(point) > 1:
        raise ValueError(
            f"{text} is not written as the other numbers are, with {point!r} for decimals"
        )
    number = Decimal(text.replace(other, "").replace(point, "."))
    return str(number.scaleb(-2) if is_percent else number)


def _options(record: Record) -> Record:
    """Check the optional columns. What is left empty stays so, for the study to fill in."""
    statistic = record["statistic"].casefold()
    if statistic not in ("", "value") and not STATISTIC.matches(statistic):
        raise ValueError(
            f"the statistic {record['statistic']!r} is not {STATISTIC.words}, or value"
        )
    count = record["replicates"]
    if re.fullmatch(r"\d([.,]\d+)?e\+?0?\d", count, re.I):  # as R and spreadsheets may write it
        count = f"{Decimal(count.replace(',', '.')).normalize():f}"
    count = re.sub(r"[.,]0{1,2}$|[., ](?=\d{3})", "", count)
    if count and not (count.isdecimal() and int(count)):
        raise ValueError(f"replicates must be a whole number above 0, not {record['replicates']!r}")
    if statistic == "value" and not count:  # a single run, judged against our spread over seeds
        count = "1"
    ratio = _as_key(record["ratio"])
    if ratio not in ("", *RATIOS):
        raise ValueError(f"the ratio {record['ratio']!r} is not {listed(RATIOS, 'or')}")
    return {"statistic": statistic, "replicates": count, "ratio": ratio}


def _restore_zeros(records: list[Record], file: Path) -> None:
    """Pad 1 to 1.00 beside 0.93 if a file has no trailing zero, as a spreadsheet's has not."""
    if any(re.search(r"\.\d*0$", record["value"]) for record in records):
        return
    groups = defaultdict(list)
    for record in records:
        is_ratio = bool(record["relative_to"])
        groups[record["metric"].casefold(), record["statistic"] or "mean", is_ratio].append(record)
    padded = []
    for group in groups.values():
        numbers = [Decimal(record["value"]).as_tuple() for record in group]
        exponent = min(int(number.exponent) for number in numbers)
        digits = max(len(number.digits) for number in numbers)
        for record, number in zip(group, numbers, strict=True):
            # A paper may print so many significant digits, rather than so many decimals.
            if 0 < int(number.exponent) - exponent <= MOST_ZEROS and len(number.digits) < digits:
                value = str(Decimal(record["value"]).quantize(Decimal(1).scaleb(exponent)))
                padded.append(f"{record['value']} as {value}")
                record["value"] = value
    if padded:
        warnings.warn(
            f"{file.name} seems to have lost its trailing zeros, so {len(padded)} values are "
            f"read with the decimals of their metric's others, such as {padded[0]}",
            stacklevel=1,
        )


def matching_label(kind: str, given: str, known: dict[str, str], place: str) -> str:
    """Find the label that a user means. `known` gives the label for each of its spellings."""
    if given in known:
        return known[given]
    found = {label for spelling, label in known.items() if _words(spelling) == _words(given)}
    if len(found) > 1:
        raise UsageError(f"{place}: the {kind} {given!r} could be {' or '.join(sorted(found))}")
    if not found:
        raise unknown(kind, given, dict.fromkeys(known.values()), place)
    return found.pop()


def _words(label: str) -> Iterable[str]:
    """Split a label so that case, spaces, order and the spelling of its numbers do not matter."""
    label = re.sub(r" ?= ?", "=", label.casefold())
    label = re.sub(
        r"(?:^|(?<==))(-?\d+)[.,](\d+)(?= |$)", lambda n: f"{float(f'{n[1]}.{n[2]}'):.12g}", label
    )
    return sorted(re.split(r"[,;]? ", label))
