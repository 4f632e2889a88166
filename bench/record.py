"""The record: the replicates of the packaged studies, kept by recipe in two files a study."""

import hashlib
import json
from collections import defaultdict
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from bench.compose.catalog import CONF, study_names
from bench.errors import UsageError, first_line, unknown

FORMAT_VERSION = 1
# In a wheel, and else in a clone.
FOLDER = CONF / "record" if (CONF / "record").is_dir() else CONF.parent / "results/record"


class RecordError(UsageError):
    """A record is missing, damaged, or not that of the study as it is now."""


class RecordedCell(NamedTuple):
    # From `pack_values`: each metric's value under its recipe, the warnings and the loss.
    values: str
    seconds: float
    moments: list[float]


@dataclass(frozen=True)
class Record:
    """What NAME.json says of a study's cells, which are in NAME.parquet.

    Attributes
    ----------
    overrides : list of str
        Those with which the study was run.
    origin : dict
        The run's `commit`, `hardware` and `versions`, and when it `finished`.
    additions : dict, optional
        The same for each recipe whose cells a later run added.
    rows : list of list
        The setting, the method, a hash of their config, the replicates, and the recipes of the
        cells and of their generator. Those of a setting that was skipped have no replicates.
    skipped, notes, descriptions, true_variables
        What planning found out from the data and the methods, so that neither is needed again.
    arguments : dict, optional
        The same of each row that has replicates: its generator and method with their defaults,
        and the method's departures. The first release did not record them.
    """

    study: str
    overrides: list[str]
    origin: dict[str, Any]
    skipped: dict[str, str]
    notes: list[str]
    descriptions: dict[str, str]
    true_variables: dict[str, list[str]]
    rows: list[list]
    arguments: dict[str, list] | None = None
    additions: dict[str, dict[str, Any]] | None = None
    checksum: str = field(default="", compare=False)

    @cached_property
    def recipes(self) -> set[str]:
        return {row[4] for row in self.rows}

    def addition(self, recipe: str) -> dict[str, Any] | None:
        """Give the origin of a recipe's cells, if they are not from the record's first run."""
        return (self.additions or {}).get(recipe)

    @cached_property
    def cells(self) -> dict[str, list[RecordedCell]]:
        """The cells of each recipe, in the order of their replicates."""
        import pyarrow as pa
        from pyarrow.parquet import ParquetFile

        columns = ParquetFile(pa.BufferReader(self._checked_cells())).read().to_pydict()
        lines = zip(*(columns[name] for name in ["recipe", *RecordedCell._fields]), strict=True)
        cells = defaultdict(list)
        for recipe, *cell in lines:
            cells[recipe].append(RecordedCell(*cell))
        return dict(cells)

    def write(self, cells: dict[str, list[RecordedCell]]) -> None:
        """Write both files. If only one gets written, the checksum shows it."""
        import pandas as pd

        lines = [(recipe, n, *cell) for recipe, own in cells.items() for n, cell in enumerate(own)]
        frame = pd.DataFrame(lines, columns=["recipe", "replicate", *RecordedCell._fields])
        content = frame.to_parquet(index=False, compression="zstd", compression_level=19)
        self._cells_file.parent.mkdir(parents=True, exist_ok=True)
        self._cells_file.write_bytes(content)
        self._write_about(content)

    def amend(self, **changes: Any) -> None:
        """Write NAME.json again with these changes, and leave the cells as they are."""
        replace(self, **changes)._write_about(self._checked_cells())

    @property
    def _cells_file(self) -> Path:
        return FOLDER / f"{self.study}.parquet"

    def _checked_cells(self) -> bytes:
        content = self._cells_file.read_bytes() if self._cells_file.is_file() else b""
        if self._checksum(content) != self.checksum:
            raise RecordError(
                f"the record of {self.study} does not match its checksum: it is damaged, or was "
                "edited. Install selbench again, or use selbench run"
            )
        return content

    def _write_about(self, cells: bytes) -> None:
        """Write NAME.json with a line for each key, which keeps its changes easy to review."""
        about = {"format_version": FORMAT_VERSION, "checksum": self._checksum(cells)}
        lines = (f'"{key}": {json.dumps(item)}' for key, item in (about | self._about()).items())
        self._cells_file.with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

    def _about(self) -> dict[str, Any]:
        about = {each.name: getattr(self, each.name) for each in fields(self) if each.compare}
        # What an older record lacks had no part in its checksum.
        return {key: item for key, item in about.items() if item is not None}

    def _checksum(self, cells: bytes) -> str:
        return hashlib.sha256(json.dumps(self._about()).encode() + cells).hexdigest()


def pack_values(values: dict[str, Any]) -> str:
    """Write a cell's values as JSON.

    Vectors are most of the record's size. So their numbers are rounded, within the tolerance of an
    audit, and stand apart from their names, which then compress to nothing.
    """

    def packed(vector: dict[str, Any]) -> dict[str, list]:
        numbers = [float(f"{v:.7g}") if isinstance(v, float) else v for v in vector.values()]
        return {"names": list(vector), "numbers": numbers}

    parts = {key: packed(v) if isinstance(v, dict) else v for key, v in values.items()}
    return json.dumps(parts, separators=(",", ":"))


def unpack_values(text: str) -> dict[str, Any]:
    return {
        key: dict(zip(v["names"], v["numbers"], strict=True)) if isinstance(v, dict) else v
        for key, v in json.loads(text).items()
    }


def recorded_studies() -> list[str]:
    return [name for name in study_names() if (FOLDER / f"{name}.json").is_file()]


def read_record(study: str) -> Record:
    if study not in study_names() and not Path(study).is_file():
        raise unknown("study", study, recorded_studies())
    if study not in recorded_studies():
        raise RecordError(f"{study} has no record; compute it with selbench run")
    try:
        about = json.loads((FOLDER / f"{study}.json").read_bytes())
        version = about.pop("format_version")
        if version == FORMAT_VERSION:
            return Record(**about)
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise RecordError(f"the record of {study} is damaged: {first_line(error)}") from None
    raise RecordError(f"the record of {study} has format {version}; upgrade selbench to read it")
