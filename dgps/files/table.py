"""The table that every format is read into, and how the reader speaks of it."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np


class FileNote(UserWarning):
    """Something that the reader inferred, changed or left out."""


@dataclass(frozen=True)
class Table:
    """Cells, each of them a number, a word or missing.

    Attributes
    ----------
    numbers : ndarray of shape (n, p)
        NaN where a cell is not a number.
    words : ndarray of shape (n, p)
        Text, or None where a cell is not a word.
    names : ndarray of shape (p,)
        Column names; empty where the file gives none.
    places : ndarray of shape (n,)
        Where the user finds each row, such as "line 7".
    """

    numbers: np.ndarray
    words: np.ndarray
    names: np.ndarray
    places: np.ndarray

    @property
    def is_word(self) -> np.ndarray:
        mask = np.isnan(self.numbers)
        mask[mask] = self.words[mask].astype(bool)
        return mask

    @property
    def is_missing(self) -> np.ndarray:
        return np.isnan(self.numbers) & ~self.is_word

    def rows(self, kept: Any) -> "Table":
        return Table(self.numbers[kept], self.words[kept], self.names, self.places[kept])

    def columns(self, kept: Any) -> "Table":
        kept = np.arange(len(self.names))[kept]
        numbers, words = self.numbers.take(kept, axis=1), self.words.take(kept, axis=1)
        return Table(numbers, words, self.names[kept], self.places)

    def beside(self, other: "Table") -> "Table":
        numbers = np.hstack([self.numbers, other.numbers])
        words = np.hstack([self.words, other.words])
        return Table(numbers, words, np.append(self.names, other.names), self.places)

    def labels(self, column: int) -> list[str]:
        """One column as text, which is empty where a cell is missing."""
        cells = zip(self.words[:, column], self.numbers[:, column], strict=True)
        return [word or ("" if np.isnan(number) else f"{number:.15g}") for word, number in cells]


def texts(items: Iterable[Any]) -> np.ndarray:
    """Names as an array, with each run of spaces or line breaks as one space."""
    return np.array([" ".join(str(item).split()) for item in items], dtype=object)


def note(message: str) -> None:
    warnings.warn(message, FileNote, stacklevel=2)


def listing(items: Iterable[Any], quoted: bool = True, most: int = 8) -> str:
    shown = [repr(str(item)) if quoted else str(item) for item in items]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if shown[most:] else "")
