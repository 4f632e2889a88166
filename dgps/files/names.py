"""Names of columns: looking them up as people type them, and making them distinct."""

import unicodedata
from collections.abc import Collection
from difflib import get_close_matches

import numpy as np

from dgps.files.table import listing, note, texts


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def matches(wanted: str, names: Collection[str]) -> list[int]:
    """Find a name exactly or, failing that, apart from letter case and spaces."""
    exact = [j for j, name in enumerate(names) if name == wanted]
    plain = folded(wanted)
    return exact or [j for j, name in enumerate(names) if folded(name) == plain]


def find(wanted: str, names: Collection[str], kind: str = "column") -> int:
    found = matches(wanted, names)
    if len(found) > 1:
        candidates = listing(texts(names)[found])
        raise ValueError(f"{wanted!r} could be any of {len(found)} {kind}s: {candidates}")
    if not found:
        by_folded = {folded(name): name for name in names if name}
        close = get_close_matches(folded(wanted), by_folded, n=1)
        hint = f"did you mean {by_folded[close[0]]!r}?" if close else ""
        hint = hint or f"the {kind}s are {listing(by_folded.values())}"
        raise ValueError(f"there is no {kind} {wanted!r}; {hint}")
    return found[0]


def numbered(count: int) -> np.ndarray:
    """Names for columns that have none, as R gives them."""
    return texts(f"V{j + 1}" for j in range(count))


def distinct_names(names: np.ndarray) -> list[str]:
    """Number the repeats, as when several probes measure one gene."""
    taken = set(names)
    copies = dict.fromkeys(names, 0)
    result = []
    for name in names:
        copies[name] += 1
        while copies[name] > 1 and f"{name} ({copies[name]})" in taken:
            copies[name] += 1
        result.append(name if copies[name] == 1 else f"{name} ({copies[name]})")
    repeats = [new for new, old in zip(result, names, strict=True) if new != old]
    if repeats:
        note(f"Numbered the columns whose name repeats: {listing(repeats)}.")
    return result
