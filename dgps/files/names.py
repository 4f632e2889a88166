"""Names of columns: looking them up as people type them, and telling row names from data."""

import re
import unicodedata
from collections.abc import Collection
from difflib import get_close_matches

import numpy as np

from dgps.files.table import Table, listing, note, texts

# What people, pandas and R call a column of row names.
IDENTIFIER = re.compile(
    r"(?i:|(.*[ _.])?id|(sample|subject|patient) ?(id|#)?|row[ _.]?names?)|Unnamed: 0|\.\.\.1"
)
QUANTITY = re.compile(r"\W*[\d.,]+([eE][-+]?\d+)?\D*")  # such as $4, 12.5 mg or (3.2)


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def matches(wanted: str, names: Collection[str]) -> list[int]:
    """Exact matches; failing those, names that differ in letter case or spaces alone."""
    exact, folded = [j for j, name in enumerate(names) if name == wanted], _folded(wanted)
    return exact or [j for j, name in enumerate(names) if _folded(name) == folded]


def find(wanted: str, names: Collection[str], kind: str = "column") -> int:
    found = matches(wanted, names)
    if len(found) > 1:
        candidates = listing(texts(names)[found])
        raise ValueError(f"{wanted!r} could be any of {len(found)} {kind}s: {candidates}")
    if not found:
        by_folded = {_folded(name): name for name in names if name}
        close = get_close_matches(_folded(wanted), by_folded, n=1)
        hint = f"did you mean {by_folded[close[0]]!r}?" if close else ""
        hint = hint or f"the {kind}s are {listing(by_folded.values())}"
        raise ValueError(f"there is no {kind} {wanted!r}; {hint}")
    return found[0]


def row_name_columns(table: Table, transposed: bool) -> list[int]:
    """Columns that only tell the rows apart: text in first place, or one called "id" or such."""
    found = []
    for j, name in enumerate(table.names):
        announced = bool(IDENTIFIER.fullmatch(name)) or (transposed and j == 0)
        if j > 0 and not (name and announced):
            continue
        labels = [label for label in table.labels(j) if label]
        if announced:
            plausible = not (table.numbers[:, j] > np.floor(table.numbers[:, j])).any()
        else:
            plausible = sum(bool(QUANTITY.fullmatch(label)) for label in labels) < len(labels) / 2
        if plausible and len(set(labels)) == len(labels) > len(table.places) / 2:
            found.append(j)
    return found


def distinct_names(names: np.ndarray) -> list[str]:
    """Number the repeats, as when several probes measure one gene."""
    taken, copies, result = set(names), dict.fromkeys(names, 0), []
    for name in names:
        copies[name] += 1
        while copies[name] > 1 and f"{name} ({copies[name]})" in taken:
            copies[name] += 1
        result.append(name if copies[name] == 1 else f"{name} ({copies[name]})")
    if repeats := [new for new, old in zip(result, names, strict=True) if new != old]:
        note(f"Numbered the columns whose name repeats: {listing(repeats)}.")
    return result
