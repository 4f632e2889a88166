"""Find the files of the real data sets, or download them, and verify their checksums."""

import csv
import os
from dataclasses import dataclass
from pathlib import Path

import pooch

from dgps.errors import DataUnavailableError


@dataclass(frozen=True)
class Source:
    dataset: str
    file: str
    url: str
    sha256: str
    licence: str
    credit: str


def sources(dataset: str) -> list[Source]:
    with Path(__file__).with_name("sources.csv").open(encoding="utf-8", newline="") as table:
        return [Source(**row) for row in csv.DictReader(table) if row["dataset"] == dataset]


def download_folder() -> Path:
    return Path(pooch.os_cache("selbench"))


def fetch(source: Source) -> Path:
    """Return the verified file, from ``SELBENCH_DATA`` (never written to) or the downloads."""
    folder = os.environ.get("SELBENCH_DATA")
    if folder and (local := Path(folder).expanduser() / source.file).is_file():
        if pooch.file_hash(str(local)) != source.sha256:
            raise DataUnavailableError(
                f"{local} does not have the SHA-256 {source.sha256}. "
                f"Replace it with an unchanged copy of {source.url}"
            )
        return local
    try:
        return Path(pooch.retrieve(source.url, source.sha256, source.file, download_folder()))
    except (OSError, ValueError) as error:
        cause = "wrong SHA-256" if "SHA256" in str(error) else type(error).__name__
        raise DataUnavailableError(
            f"could not download {source.file} for the data set {source.dataset} ({cause}). "
            f"Download {source.url} and save it as {source.file} in {download_folder()}, "
            f"or in the folder that SELBENCH_DATA names ({folder or 'not set'})"
        ) from error
