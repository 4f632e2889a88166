"""Finding the table among the cells of a text file or a spreadsheet."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dgps.files.names import matches, numbered
from dgps.files.numbers import parse
from dgps.files.options import Options
from dgps.files.table import DataTable, Places, listing, note, texts

MAX_HEADINGS = 20


class Sheet:
    """Every cell of a file as trimmed text, titles and empty rows included.

    `unit` is what the user calls a row: "line" in a text file, "row" in a spreadsheet.
    """

    def __init__(self, records: Iterator[Sequence[str]], unit: str) -> None:
        # A few rows at a time, since Python's strings take eight times the size of the file.
        batches = iter(lambda: list(islice(records, 16)), [])
        kind = pa.large_list(pa.large_string())
        rows = pa.chunked_array((pa.array(batch, kind) for batch in batches), kind).combine_chunks()
        self.unit = unit
        self.lengths = pc.list_value_length(rows).to_numpy()
        self.starts = rows.offsets.to_numpy()[:-1]
        self.cells = pc.utf8_trim_whitespace(rows.flatten())
        del rows
        pa.default_memory_pool().release_unused()
        self.inside = np.arange(self.lengths.max(initial=0)) < self.lengths[:, None]
        self.filled = self._spread(pc.not_equal(self.cells, "").to_numpy(False), False)

    def _spread(self, flat: np.ndarray, padding: object) -> np.ndarray:
        if self.inside.all():
            return flat.reshape(self.inside.shape)
        grid = np.full(self.inside.shape, padding, dtype=flat.dtype)
        grid[self.inside] = flat
        return grid

    def parse(self, decimal: str | None, point_is_usual: bool) -> tuple[np.ndarray, np.ndarray]:
        numbers, words = parse(self.cells, decimal, point_is_usual)
        return self._spread(numbers, np.nan), self._spread(words, None)

    def text(self, rows: np.ndarray | int, columns: np.ndarray | int) -> np.ndarray:
        """Part of a row or of a column as it was typed, since a name may look like a number."""
        inside = (columns >= 0) & (columns < self.lengths[rows])
        positions = pa.array(self.starts[rows] + columns, mask=~inside)
        return texts(self.cells.take(positions).fill_null("").to_pylist())

    def places(self, rows: np.ndarray) -> Places:
        return Places(self.unit, rows + 1)


def find_table(sheet: Sheet, numbers: np.ndarray, words: np.ndarray, options: Options) -> DataTable:
    """Cut away titles, footnotes and empty rows and columns, and name the variables."""
    used = np.flatnonzero(sheet.filled.any(axis=1))
    if not used.size:
        raise ValueError("the file is empty")
    top = _top_row(sheet, used, numbers, options)
    header = used[top]
    body = _without_footnotes(sheet, used[top + 1 :], words)
    place = f"{sheet.unit} {header + 1}"
    if not body.size:
        raise ValueError(f"there are no rows of data below {place}")
    shift = _header_shift(sheet, header, body)
    columns = np.flatnonzero(sheet.filled[body].any(axis=0) | np.roll(sheet.filled[header], shift))
    names = sheet.text(header, columns - shift)

    if options.transpose:
        rows = np.append(header, body)
        first = (numbers[rows, columns[0]], words[rows, columns[0]])
        has_names = options.header is not False and (
            shift or options.header or not _are_numbered(options.outcomes, first[0])
        )
        if not has_names:
            cells = np.ix_(rows, columns)
            places = Places("column", columns + 1)
            return DataTable(numbers[cells].T, words[cells].T, numbered(len(rows)), places)
    elif not shift and not _is_header(numbers, words, header, body, columns, place, options):
        if top:
            note(f"Left out what is above {place}.")
        rows = np.append(header, body)
        cells = np.ix_(rows, columns)
        return DataTable(numbers[cells], words[cells], numbered(len(columns)), sheet.places(rows))
    if top:
        note(f"Took {place} as the header, and left out what is above it.")
    if not options.transpose:
        cells = np.ix_(body, columns)
        return DataTable(numbers[cells], words[cells], names, sheet.places(body))

    # The header becomes the first variable. It usually names the samples, but may hold their class.
    cells = np.ix_(body, columns[1:])
    heading = (header, columns[1:] - shift)
    return DataTable(
        np.vstack([numbers[heading], numbers[cells]]).T,
        np.vstack([words[heading], words[cells]]).T,
        np.append(names[:1], sheet.text(body, columns[0])),
        Places("column", columns[1:] + 1),
    )


def _top_row(sheet: Sheet, used: np.ndarray, numbers: np.ndarray, options: Options) -> int:
    """The position, among the used rows, of the table's first."""
    candidates = _header_candidates(sheet.filled[used], ~np.isnan(numbers)[used])
    every = np.arange(sheet.filled.shape[1])
    naming = (
        k
        for k in candidates
        if not options.transpose
        and all(matches(name, sheet.text(used[k], every)) for name in options.outcomes)
    )
    return next(naming, candidates[0])


def _are_numbered(outcomes: list[str], heading: np.ndarray) -> bool:
    """Whether the user asks for V1 or such, where no word could be that name."""
    asked = bool(outcomes) and all(re.fullmatch(r"[Vv]\d+", name) for name in outcomes)
    return asked and not np.isnan(heading).any()


def _is_header(
    numbers: np.ndarray,
    words: np.ndarray,
    top: int,
    body: np.ndarray,
    columns: np.ndarray,
    place: str,
    options: Options,
) -> bool:
    """Whether the first row names the columns.

    A first row is data if it has numbers where the others do, unless they look like names.
    """
    if options.header is not None:
        return options.header
    numeric = columns[~np.isnan(numbers[np.ix_(body[:MAX_HEADINGS], columns)]).all(axis=0)]
    heading = numbers[top, numeric]
    heading = heading[~np.isnan(heading)]
    labels = [word for word in words[top, columns] if word]
    if any(words[top, numeric]) or not heading.size:
        return True
    # Years, wavelengths and the numbers of genes or of pandas' columns.
    steps = np.sign(np.diff(heading))
    like_names = len(set(heading)) == len(heading) and (
        not (heading % 1).any() or abs(steps.sum()) == len(steps) > 4
    )
    named = any(matches(name, labels) for name in options.outcomes)
    if named or (like_names and not _are_numbered(options.outcomes, heading)):
        if not named:
            note(
                f"Took {place} as the header, though it holds only numbers where the others do. "
                "If it is data, use `header=false`."
            )
        return True
    note(
        f"Took {place} as data, since it holds only numbers where the others do, and named the "
        f"columns V1 to V{len(columns)}. If it is the header, use `header=true`."
    )
    return False


def _header_candidates(filled: np.ndarray, numeric: np.ndarray) -> list[int]:
    """Well-filled rows above the first complete row of numbers, fullest first; else that row."""
    corner = np.bincount(filled.argmax(axis=1)).argmax()
    widths = filled.sum(axis=1) + ~filled[:, corner]
    counts = numeric.sum(axis=1)
    usual = np.median(widths)
    is_data = (widths >= usual) & (counts >= max(np.median(counts) / 2, 1))
    first = int(is_data.argmax()) if is_data.any() else len(widths)
    fullest = np.argsort(-widths[:first], kind="stable")[:MAX_HEADINGS]
    return [k for k in fullest.tolist() if widths[k] > usual / 2] or [first]


def _without_footnotes(sheet: Sheet, body: np.ndarray, words: np.ndarray) -> np.ndarray:
    widths = sheet.filled[body].sum(axis=1)
    end = len(body)
    while end and widths[end - 1] == 1 < widths.max() - 1 and any(words[body[end - 1]]):
        end -= 1
    if end < len(body):
        note(f"Left out the text below the table: {listing(sheet.places(body[end:]), False)}.")
    return body[:end]


def _header_shift(sheet: Sheet, header: int, body: np.ndarray) -> int:
    """1 if the header has no field for the row names, as R writes it. Refuses ragged lines."""
    extents = sheet.filled.shape[1] - sheet.filled[:, ::-1].argmax(axis=1)
    fields = sheet.lengths[header]
    shift = int(np.mean(extents[body] == fields + 1) > 0.5)
    ragged = (sheet.lengths[body] < extents[header] + shift) | (extents[body] > fields + shift)
    if ragged.any():
        row = body[ragged.argmax()]
        raise ValueError(
            f"line {row + 1} has {sheet.lengths[row]} fields, "
            f"but the header on line {header + 1} has {fields}"
        )
    return shift
