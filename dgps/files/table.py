"""The table that every format is read into, and how the reader speaks of it."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np


class FileNote(UserWarning):
    """Something that the reader inferred, changed or left out."""


class Gap(str):
    """The spelling of a missing cell. It is false, like None, until the user says it is a label."""

    def __bool__(self) -> bool:
        return False


class Places(Sequence[str]):
    """Where the user finds each row, such as "line 7". Spelled on demand, as rows may be many."""

    def __init__(self, unit: str, marks: Any) -> None:
        self.unit = unit
        self.marks = np.asarray(marks)

    def __len__(self) -> int:
        return len(self.marks)

    def __getitem__(self, which: Any) -> Any:
        marks = self.marks[which]
        return Places(self.unit, marks) if np.ndim(marks) else f"{self.unit} {marks}"


@dataclass(frozen=True)
class DataTable:
    """Cells, each of them a number, a word or missing.

    Attributes
    ----------
    numbers : ndarray of shape (n, p)
        NaN where a cell is not a number.
    words : ndarray of shape (n, p)
        Text, or None or a `Gap` where a cell is not a word.
    names : ndarray of shape (p,)
        Column names; empty where the file gives none.
    places : Places
    levels : dict
        The labels of a column in order, by its name, where the file states an order.
    """

    numbers: np.ndarray
    words: np.ndarray
    names: np.ndarray
    places: Places
    levels: Mapping[str, list[str]] = field(default_factory=dict)

    @property
    def is_word(self) -> np.ndarray:
        if not any(self.words.strides):  # from no_words
            return np.zeros(self.numbers.shape, bool)
        mask = np.isnan(self.numbers)
        mask[mask] = self.words[mask].astype(bool)
        return mask

    @property
    def text_columns(self) -> list[int]:
        is_word = self.is_word
        return np.flatnonzero(is_word.any(axis=0)).tolist() if is_word.any() else []

    @property
    def is_missing(self) -> np.ndarray:
        return np.isnan(self.numbers) & ~self.is_word

    def rows(self, kept: Any) -> "DataTable":
        return self._taken(np.arange(len(self.places))[kept], 0, places=self.places[kept])

    def columns(self, kept: Any) -> "DataTable":
        return self._taken(np.arange(len(self.names))[kept], 1, names=self.names[kept])

    def _taken(self, kept: np.ndarray, axis: int, **changes: Any) -> "DataTable":
        numbers = self.numbers.take(kept, axis)
        has_words = any(self.words.strides) and np.isnan(numbers).any()
        words = self.words.take(kept, axis) if has_words else no_words(numbers)
        return replace(self, numbers=numbers, words=words, **changes)

    def beside(self, other: "DataTable") -> "DataTable":
        numbers = np.hstack([self.numbers, other.numbers])
        words = np.hstack([self.words, other.words])
        names = np.append(self.names, other.names)
        return DataTable(numbers, words, names, self.places, {**self.levels, **other.levels})

    def labels(self, column: int) -> list[str]:
        """One column as text, which is empty where a cell is missing."""
        cells = zip(self.words[:, column].tolist(), self.numbers[:, column].tolist(), strict=True)
        return [word or spelled(number) for word, number in cells]

    def with_labels(self, columns: Mapping[int, list[str]]) -> "DataTable":
        """The table with these columns as words."""
        if not columns:
            return self
        numbers = self.numbers.copy()
        words = self.words.copy()
        for j, labels in columns.items():
            numbers[:, j] = np.nan
            words[:, j] = [
                label or (None if old else old)
                for label, old in zip(labels, words[:, j], strict=True)
            ]
        return replace(self, numbers=numbers, words=words)


def no_words(numbers: np.ndarray) -> np.ndarray:
    """The words of a table of numbers, which take no memory."""
    return np.broadcast_to(np.array(None), numbers.shape)


def spelled(number: float) -> str:
    return "" if number != number else repr(float(number) + 0.0).removesuffix(".0")


def texts(items: Iterable[Any]) -> np.ndarray:
    """Names as an array, with each run of spaces or line breaks as one space."""
    return np.array([" ".join(str(item).split()) for item in items], dtype=object)


def note(message: str) -> None:
    warnings.warn(message, FileNote, stacklevel=2)


def listing(items: Iterable[Any], quoted: bool = True, most: int = 8) -> str:
    shown = [repr(str(item)) if quoted else str(item) for item in items]
    more = f" and {len(shown) - most} more" if shown[most:] else ""
    return ", ".join(shown[:most]) + more
