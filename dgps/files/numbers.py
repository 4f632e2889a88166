"""Numbers as people spell them. Arrow does the work, for a table may hold millions."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dgps.files.table import Gap, note

MISSING = ["", "na", "n/a", "<na>", "nan", "null", ".", "?"]
SPREADSHEET_ERRORS = ["#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"]
SPELLED = {
    **dict.fromkeys(MISSING + SPREADSHEET_ERRORS, np.nan),
    **dict.fromkeys(["inf", "+inf", "infinity"], np.inf),
    **dict.fromkeys(["-inf", "-infinity"], -np.inf),
    "true": 1.0,
    "false": 0.0,
}
OTHER_MARK = {".": ",", ",": "."}
GROUPING = " '\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"
MINUS = "\N{MINUS SIGN}"
FULL_WIDTH_NUMBER = "^[-+,.0-9\uff0b-\uff19]+$"  # as East Asian keyboards type it


def parse(
    cells: pa.Array, decimal: str | None, point_is_usual: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Sort trimmed cells into numbers (NaN elsewhere) and words (None elsewhere)."""
    if not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        is_wide = pc.match_substring_regex(cells, FULL_WIDTH_NUMBER)
        cells = pc.if_else(is_wide, pc.utf8_normalize(cells, "NFKC"), cells)
    if decimal is None and point_is_usual and not pc.any(pc.match_substring(cells, ",")).as_py():
        decimal = "."
    fits = {mark: _matches(cells, _number_pattern(mark)) for mark in decimal or ".,"}
    decimal = decimal or _decimal_mark(cells, fits["."], fits[","], point_is_usual)
    numbers = np.full(len(cells), np.nan)
    numbers[fits[decimal]] = _to_float(cells.filter(fits[decimal]), decimal)
    pa.default_memory_pool().release_unused()
    words = np.full(len(cells), None)

    others = ~fits[decimal]
    distinct = cells.filter(others).dictionary_encode()
    spellings = distinct.dictionary.to_pylist()
    codes = distinct.indices.to_numpy()
    numbers[others] = np.array([SPELLED.get(text.lower(), np.nan) for text in spellings])[codes]
    words[others] = np.array([_word(text) for text in spellings], dtype=object)[codes]
    return numbers, words


def _word(text: str) -> str | None:
    if text.lower() not in SPELLED:
        return text
    return Gap(text) if text and np.isnan(SPELLED[text.lower()]) else None


def as_number(text: str) -> float:
    """The number that a cell would hold if it were spelled as the user typed; else NaN."""
    try:
        return float(text.replace(MINUS, "-").replace(",", "."))
    except ValueError:
        return SPELLED.get(text.lower(), np.nan)


def _number_pattern(mark: str) -> str:
    sign = f"[-+{MINUS}]?"
    whole = rf"(\d+|[1-9]\d{{0,2}}([{OTHER_MARK[mark]}{GROUPING}]\d{{3}})+)"
    return rf"^{sign}({whole}([{mark}]\d*)?|[{mark}]\d+)([eE]{sign}\d+)?$"


def _matches(cells: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def _decimal_mark(
    cells: pa.Array, point: np.ndarray, comma: np.ndarray, point_is_usual: bool
) -> str:
    """Decide whether the decimal mark is a point or a comma.

    Cells such as 0.5 and 12,25 can be read in one way only, and settle those like 1,234.
    """
    for_point = np.count_nonzero(point & ~comma)
    for_comma = np.count_nonzero(comma & ~point)
    if for_comma > for_point:
        note("Read numbers with a decimal comma, so a point separates thousands (see `decimal`).")
        return ","
    either = cells.filter(point & comma)
    doubtful = either.filter(_matches(either, "," if point_is_usual or for_point else "[.,]"))
    if len(doubtful) and not for_point:
        raise ValueError(
            f"the mark in {doubtful[0].as_py()!r} may be a decimal mark or may separate "
            "thousands; name the decimal mark with `decimal=.` or `decimal=,`"
        )
    if len(doubtful):
        note(f"Read the comma in {doubtful[0].as_py()!r} as separating thousands (see `decimal`).")
    return "."


def _to_float(cells: pa.Array, mark: str) -> np.ndarray:
    if mark == ",":
        cells = pc.replace_substring(pc.replace_substring(cells, ".", ""), ",", ".")
    try:
        return cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        cells = pc.replace_substring_regex(cells, f"[,{GROUPING}]", "")
        return pc.replace_substring(cells, MINUS, "-").cast(pa.float64()).to_numpy()
