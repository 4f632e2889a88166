"""Read a table that a user has typed from a paper, or saved from a spreadsheet."""

import csv
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path

from bench.compose.schema import STATISTIC
from bench.compose.yaml_text import read_text
from bench.errors import UsageError, first_line, unknown

REQUIRED = ("setting", "method", "metric", "value")
OPTIONAL = ("statistic", "spread", "replicates", "note")
LARGEST = 5_000_000
NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)*[.,]?|[.,]\d+)(?:e[-+]?\d{1,3})?"
# Such as 0.93, 93%, 0.93 (0.02) and 0.93 ± 0.02.
ENTRY = re.compile(
    rf"({NUMBER}) ?(%?)(?: ?(?:[(\[]|±|\+/?-) ?({NUMBER}) ?(%?) ?[)\]]? ?(%?))?", re.I
)
Record = dict[str, str]


def read_printed(file: Path) -> dict[str, Record]:
    """Read each line's columns as text, by the line's place. Numbers keep their decimals."""
    records = dict(_records(file))
    if not records:
        raise UsageError(f"{file.name} has no values under its header")
    texts = [record[name] for record in records.values() for name in ("value", "spread")]
    has_commas = any(re.search(r"(?<![\d.,])0?,\d|,(\d{1,2}|\d{4,})(?!\d)", text) for text in texts)
    has_points = any(re.search(r"(?<![\d.,])0?\.\d|\.(\d{1,2}|\d{4,})(?!\d)", t) for t in texts)
    # Where nothing shows the decimal mark, 1.234 is read as written, but 1,234 could be either.
    mark = "," if has_commas and not has_points else "." if has_points else ""
    for place, record in records.items():
        try:
            record |= _numbers(record, mark) | _options(record)
        except ValueError as error:
            raise UsageError(f"{place}: {error}") from None
    _restore_zeros(list(records.values()), file)
    return records


def _records(file: Path) -> Iterator[tuple[str, Record]]:
    header: list[str] = []
    for line, cells in _rows(file):
        place, cells = f"{file.name}, line {line}", [" ".join(cell.split()) for cell in cells]
        names = [cell.casefold() for cell in cells]
        if set(REQUIRED) <= set(names):
            header = _checked_header(names, place)
        elif header and any(cells) and not cells[0].startswith("#"):
            if any(cell for k, cell in enumerate(cells) if not (header[k:] and header[k])):
                raise UsageError(
                    f"{place} has more cells than the header; "
                    "a label or a number that holds the separator needs quotes"
                )
            given = dict(zip(header, cells, strict=False))
            yield place, {name: given.get(name, "") for name in (*REQUIRED, *OPTIONAL)}
    if not header:
        raise UsageError(f"no line of {file.name} is a header with {', '.join(REQUIRED)}")


def _checked_header(names: list[str], place: str) -> list[str]:
    for name in filter(None, names):
        if names.count(name) > 1:
            raise UsageError(f"{place}: the column {name} appears twice")
        if name not in (*REQUIRED, *OPTIONAL) and get_close_matches(name, OPTIONAL, cutoff=0.75):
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
    header = next(
        (
            x
            for x in lines
            if all(name in x.casefold() for name in REQUIRED[1:])
            and re.search("setting\\W*[,;\t|]|[,;\t|]\\W*setting", x, re.I)
        ),
        "",
    )
    reader = csv.reader(lines, delimiter=max(",;\t|", key=header.count), skipinitialspace=True)
    try:
        yield from ((reader.line_num, cells) for cells in reader)
    except csv.Error as error:
        raise UsageError(f"{file.name}, line {reader.line_num}: {first_line(error)}") from None


def _numbers(record: Record, mark: str) -> Record:
    found = {}
    for name in ("value", "spread"):
        text = record[name].replace("\N{MINUS SIGN}", "-").replace("–", "-").strip("'*")
        if name == "spread" and not (text := text.strip("()[]± ")):
            continue
        if not (entry := ENTRY.fullmatch(text)):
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
    statistic = record["statistic"].casefold() or "mean"
    if statistic != "value" and not STATISTIC.matches(statistic):
        raise ValueError(
            f"the statistic {record['statistic']!r} is not {STATISTIC.words}, or value"
        )
    count = re.sub(r"[.,]0{1,2}$|[., ](?=\d{3})", "", record["replicates"])
    if count and not (count.isdecimal() and int(count)):
        raise ValueError(f"replicates must be a whole number above 0, not {record['replicates']!r}")
    # A single run is judged against our spread over seeds.
    return {"statistic": statistic, "replicates": count or ("1" if statistic == "value" else "")}


def _restore_zeros(records: list[Record], file: Path) -> None:
    """Pad 1 to 1.00 beside 0.93 if a file has no trailing zero, as a spreadsheet's has not."""
    if any(re.search(r"\.\d*0$", record["value"]) for record in records):
        return
    groups = defaultdict(list)
    for record in records:
        groups[record["metric"].casefold(), record["statistic"]].append(record)
    padded = []
    for group in groups.values():
        numbers = [Decimal(record["value"]).as_tuple() for record in group]
        exponent, digits = (
            min(int(n.exponent) for n in numbers),
            max(len(n.digits) for n in numbers),
        )
        for record, number in zip(group, numbers, strict=True):
            # A paper may print so many significant digits, rather than so many decimals.
            if 0 < int(number.exponent) - exponent < 9 and len(number.digits) < digits:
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
