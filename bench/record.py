"""The record: the replicates of the packaged studies, kept by recipe in two files a study."""

import hashlib
import json
from collections import defaultdict
from dataclasses import dataclass, field, fields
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
    rows : list of list
        The setting, the method, a hash of their config, the replicates, and the recipes of the
        cells and of their generator. Those of a setting that was skipped have no replicates.
    skipped, notes, descriptions, true_variables
        What planning found out from the data and the methods, so that neither is needed again.
    """

    study: str
    overrides: list[str]
    origin: dict[str, Any]
    skipped: dict[str, str]
    notes: list[str]
    descriptions: dict[str, str]
    true_variables: dict[str, list[str]]
    rows: list[list]
    checksum: str = field(default="", compare=False)

    @cached_property
    def recipes(self) -> set[str]:
        return {row[4] for row in self.rows}

    @cached_property
    def cells(self) -> dict[str, list[RecordedCell]]:
        """The cells of each recipe, in the order of their replicates."""
        import pyarrow as pa
        from pyarrow.parquet import ParquetFile

        file = FOLDER / f"{self.study}.parquet"
        if not file.is_file() or self._checksum(content := file.read_bytes()) != self.checksum:
            raise RecordError(
                f"the record of {self.study} does not match its checksum: it is damaged, or was "
                "edited. Install selbench again, or use selbench run"
            )
        columns, cells = ParquetFile(pa.BufferReader(content)).read().to_pydict(), defaultdict(list)
        for recipe, *cell in zip(*map(columns.get, ["recipe", *RecordedCell._fields]), strict=True):
            cells[recipe].append(RecordedCell(*cell))
        return dict(cells)

    def write(self, cells: dict[str, list[RecordedCell]]) -> None:
        """Write both files. If only one gets written, the checksum shows it."""
        import pandas as pd

        lines = [(recipe, n, *cell) for recipe, own in cells.items() for n, cell in enumerate(own)]
        frame = pd.DataFrame(lines, columns=["recipe", "replicate", *RecordedCell._fields])
        content = frame.to_parquet(index=False, compression="zstd", compression_level=19)
        about = {"format_version": FORMAT_VERSION, "checksum": self._checksum(content)}
        entries = (f'"{k}": {json.dumps(v)}' for k, v in (about | self._about()).items())
        (file := FOLDER / f"{self.study}.parquet").parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
        file.with_suffix(".json").write_text("{\n" + ",\n".join(entries) + "\n}\n")

    def _about(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self) if each.compare}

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
        if (version := about.pop("format_version")) == FORMAT_VERSION:
            return Record(**about)
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise RecordError(f"the record of {study} is damaged: {first_line(error)}") from None
    raise RecordError(f"the record of {study} has format {version}; upgrade selbench to read it")
