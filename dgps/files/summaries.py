"""Rows that sum up the others, which spreadsheets often have."""

import re
from collections import Counter

import numpy as np

from dgps.files.table import DataTable, listing, note, spelled

SUMMARY = re.compile(
    r"(grand |sub-?|column |overall )?(totals?|sums?|means?|averages?|avg|medians?)"
    r"|s\.?d|std|st(d|andard)?\.? ?dev(iation)?|variance|summe|gesamt|mittelwert|moyenne"
)
# These are also names and labels, so they count only beside another summary row.
MAYBE_SUMMARY = re.compile(
    r"(min|max)(imum)?|n|count|range|var|cv%?|iqr|q[13]|(25|50|75)%|mode|overall|all|s\.?e\.?m?"
    r"|st(d|andard)?\.? ?err(or)?|(1st|3rd) qu(artile)?|skew(ness)?|kurt(osis)?"
)
SUBTOTAL = re.compile(r".+ (sub-?)?total|(sub-?)?total .+")
# Rows without a label are recognised among this many last rows, by about as many columns.
LAST_ROWS = 8
COLUMNS = 8
MAX_CHANCE = 1e-4


def without_summary_rows(table: DataTable, how: str) -> DataTable:
    if how == "keep":
        return table
    found = _labelled(table)
    found[_first_computed(table.numbers) :] = True
    if not found.any():
        return table
    places = listing(table.places[found], quoted=False)
    if how == "refuse":
        verb = "sums up the others and is" if found.sum() == 1 else "sum up the others and are"
        raise ValueError(
            f"{places} {verb} not data; leave such rows out with `summary_rows=drop`, "
            "or use `summary_rows=keep` if they are data"
        )
    note(f"Left out the rows that sum up the others: {places}.")
    return table.rows(~found)


def _labelled(table: DataTable) -> np.ndarray:
    is_word = table.is_word
    sure, maybe, found = np.zeros((3, len(is_word)), bool)
    for j in table.text_columns:
        rows = np.flatnonzero(is_word[:, j])
        counts = Counter(table.words[rows, j])
        plain = {word: word.casefold().strip(" :.") for word in counts}
        summaries = {word for word in counts if SUMMARY.fullmatch(plain[word])}
        # A column of categories may well have one called "average", but row names have not.
        others = [count for word, count in counts.items() if word not in summaries]
        names_rows = len(others) >= 0.9 * sum(others)
        for i in rows:
            word = table.words[i, j]
            if counts[word] == 1:
                sure[i] |= word in summaries
                maybe[i] |= bool(MAYBE_SUMMARY.fullmatch(plain[word]))
            if names_rows and len(word) > 2:
                found[i] |= word in summaries or bool(SUBTOTAL.fullmatch(plain[word]))
    for rows in (np.arange(len(found)), np.arange(len(found))[::-1]):
        edge = rows[np.logical_and.accumulate((sure | maybe | found)[rows])]
        if (sure | found)[edge].any() or len(edge) > 1:
            found[edge] = True
    return found & ~found.all()


def _first_computed(numbers: np.ndarray) -> int:
    """The first of the last rows that is the sum, mean or deviation of those above; else n."""
    n, p = numbers.shape
    cells = numbers.take(np.unique(np.linspace(0, p - 1, COLUMNS).astype(int)), axis=1)
    cells[np.isinf(cells)] = np.nan
    start = max(n - LAST_ROWS, min(3, n))
    columns = [_Column(values[:start].copy()) for values in cells.T]
    with np.errstate(all="ignore"):
        for i in range(start, n):
            pairs = list(zip(columns, cells[i].tolist(), strict=True))
            if _is_computed([(c, value) for c, value in pairs if value == value and c.count > 2]):
                return i
            for column, value in pairs:
                column.add(value)
    return n


class _Column:
    """Running statistics of a column, so that a long table is passed over once."""

    def __init__(self, values: np.ndarray) -> None:
        values = values[~np.isnan(values)]
        self.count = len(values)
        self.nonzero = np.count_nonzero(values)
        with np.errstate(all="ignore"):
            self.sum = values.sum()
            self.squares = np.square(values - self.mean).sum()

    @property
    def mean(self) -> float:
        return self.sum / max(self.count, 1)

    def deviation(self, lost: int = 1) -> float:
        return np.sqrt(self.squares / (self.count - lost))

    def add(self, value: float) -> None:
        if value == value:
            self.squares += np.square(value - self.mean) * self.count / (self.count + 1)
            self.count, self.sum = self.count + 1, self.sum + value
            self.nonzero += value != 0


def _is_computed(cells: list[tuple[_Column, float]]) -> bool:
    # Sparse or constant columns add up by chance.
    telling = [(column, value) for column, value in cells if column.nonzero > 2]
    sums = sum(abs(value - column.sum) <= 1e-3 * abs(column.sum) for column, value in telling)
    if sums > max(len(telling) / 2, 1):
        return True
    # A mean looks like data, so every column must agree, to more digits than chance allows.
    varying = [(column, value) for column, value in cells if column.deviation() > 0]
    values = np.array([value for _, value in varying])
    deviations = np.array([column.deviation() for column, _ in varying])
    rounding = np.array([_half_unit(value) for value in values]) + 1e-9 * np.abs(values)
    if len(varying) < 2 or np.prod(np.minimum(4 * rounding / deviations, 1)) > MAX_CHANCE:
        return False
    statistics = [[column.mean, column.deviation(), column.deviation(0)] for column, _ in varying]
    return bool((np.abs(np.transpose(statistics) - values) <= rounding).all(axis=1).any())


def _half_unit(value: float) -> float:
    """How far rounding may have moved a number that is written with these digits."""
    digits, _, exponent = spelled(value).partition("e")
    return 0.5 * 10.0 ** (min(int(exponent or 0), 0) - len(digits.partition(".")[2]))
