"""A covariance matrix, swept on the active columns of a regression (Goodnight 1979).

Between two inactive columns the swept matrix holds their covariance given the active ones. Between
an inactive and an active column it holds a regression coefficient, and between two active ones
minus their entry of the inverse. Sweeping a column moves it in, and sweeping it again moves it out.

Few rows of the matrix are ever read, so it is kept as ``unit * gram - terms' diag(signs) terms``,
where `gram` counts only between columns that were never swept. Each sweep adds a term.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels.compiling import helper
from methods.kernels.products import PANEL, add_panel, add_rows
from methods.kernels.vectors import copy

# Reading the terms costs more than using them, so a BATCH of rows that may be needed soon are made
# together, and wait in slots. That is quicker when the terms hold more than FAR numbers.
BATCH = 2 * PANEL
SLOTS = 32
FAR = 40_000
# With memory for fewer terms than this, slots would add too much to the memory, and there are none.
MANY_TERMS = 4 * SLOTS
# Terms read side by side; more would defeat the processor's reading ahead.
STREAMS = 16


class Swept(NamedTuple):
    gram: np.ndarray  # May be empty, for zeros.
    unit: float
    terms: np.ndarray
    signs: np.ndarray
    counts: np.ndarray  # Of terms, and of slots ever filled.
    since: np.ndarray  # For each column, the term of its last sweep. It is 0 in earlier ones.
    slots: np.ndarray
    holders: np.ndarray  # For each slot, its column or -1,
    applied: np.ndarray  # and how many terms its row reflects.
    shares: np.ndarray


@helper
def forget_sweeps(matrix: Swept, count: int) -> None:
    """Start again from the first `count` terms, which the caller has just written."""
    matrix.counts[0], matrix.counts[1] = count, 0
    for j in range(len(matrix.since)):
        matrix.since[j] = 0
    for slot in range(SLOTS):
        matrix.holders[slot] = -1


@helper
def _start_row(matrix: Swept, column: int, row: np.ndarray) -> None:
    gram, since, unit = matrix.gram, matrix.since, matrix.unit
    for j in range(len(row)):
        row[j] = 0.0
    if since[column]:
        return
    for j in range(len(gram)):
        factor = 0.0 if since[j] else unit
        row[j] = gram[column, j] * factor


@helper
def _slot_of(matrix: Swept, column: int) -> int:
    found = -1
    for slot in range(SLOTS):
        if matrix.holders[slot] == column:
            found = slot
    return found


@helper
def _prepare_rows(matrix: Swept, column: int, urgency: np.ndarray) -> int:
    """Make the rows of this column and of the most urgent others; return this one's slot."""
    terms, count, holders = matrix.terms, matrix.counts[0], matrix.holders
    shares = matrix.shares.reshape((len(terms), BATCH))
    first = matrix.counts[1] % SLOTS
    matrix.counts[1] += BATCH
    for slot in range(SLOTS):
        if first <= slot < first + BATCH:
            holders[slot] = -1
        elif holders[slot] >= 0:
            urgency[holders[slot]] = -1.0
    # A row needs no term from before its column's last sweep, so like goes with like in a panel.
    batch, since, chosen = holders[first : first + BATCH], matrix.since, column
    for k in range(BATCH):
        place, urgency[chosen] = k, -1.0
        while place and since[batch[place - 1]] > since[chosen]:
            batch[place] = batch[place - 1]
            place = place - 1
        batch[place] = chosen
        chosen = first_largest(urgency, 1.0)
    for k in range(BATCH):
        matrix.applied[first + k] = count
        _start_row(matrix, batch[k], matrix.slots[first + k])
    for i in range(since[batch[0]], count, STREAMS):
        stop = min(i + STREAMS, count)
        columns = (np.int64(0), terms.shape[1])
        for k in range(0, BATCH, PANEL):
            if since[batch[k]] < stop:
                for term in range(i, stop):
                    for c in range(k, k + PANEL):
                        shares[term, c] = matrix.signs[term] * terms[term, batch[c]]
                add_panel(matrix.slots, first + k, -1.0, shares, k, terms, (i, stop), columns)
    return _slot_of(matrix, column)


@helper
def first_largest(values: np.ndarray, share: float) -> int:
    """The first position that holds this share of the largest value, or 0 if all are negative."""
    # Non-negative floats are ordered like their bits, and a maximum of integers vectorises.
    bits = values.view(np.int64)
    highest = 0
    for j in range(len(bits)):
        highest = max(highest, bits[j])
    enough = np.int64(highest).view(np.float64) * share
    for j in range(len(values)):
        if values[j] >= enough:
            return j
    return 0


@helper
def read_row(matrix: Swept, column: int, urgency: np.ndarray) -> None:
    """Write a column's row in the place of the next term.

    `urgency` is highest for the columns that are likely to be read next, and is overwritten.
    """
    terms, count, start = matrix.terms, matrix.counts[0], matrix.since[column]
    row, width = terms[count], terms.shape[1]
    slot = _slot_of(matrix, column) if matrix.counts[1] else -1
    if slot < 0 and len(matrix.slots) and (count - start) * width > FAR:
        slot = _prepare_rows(matrix, column, urgency)
    if slot < 0:
        _start_row(matrix, column, row)
    else:
        copy(row, matrix.slots[slot], width)
        start = matrix.applied[slot]
    shares = matrix.shares[: count - start]
    for i in range(count - start):
        shares[i] = matrix.signs[start + i] * terms[start + i, column]
    add_rows(row, -1.0, shares, terms[start:], None, np.int64(0))


@helper
def sweep(matrix: Swept, column: int) -> float:
    """Sweep on the column just read, whose row becomes a term. Returns 1 / sqrt(|pivot|)."""
    terms, count = matrix.terms, matrix.counts[0]
    row, pivot = terms[count], terms[count, column]
    unit = 1 / np.sqrt(abs(pivot))
    row[column] = -np.sign(pivot)
    matrix.signs[count] = np.sign(pivot)
    for j in range(len(row)):
        row[j] *= unit
    for i in range(matrix.since[column], count):
        terms[i, column] = 0.0
    for slot in range(min(matrix.counts[1], SLOTS)):
        matrix.slots[slot, column] = 0.0
        if matrix.holders[slot] == column:
            matrix.holders[slot] = -1
    matrix.since[column] = count
    matrix.counts[0] = count + 1
    return unit
