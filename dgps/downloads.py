"""Find the files of the real data sets, or download them, and verify their checksums."""

import csv
import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pooch

from dgps.errors import DataUnavailableError

TIMEOUT_SECONDS = 30  # of silence; pooch's own default depends on its version
WAITS = (1, 4)  # seconds before each further attempt
BUSY = {408, 429, 500, 502, 503, 504}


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
        return _verified(local, source)
    try:
        if not os.environ.get("SELBENCH_OFFLINE"):
            return _download(source, WAITS)
        if (earlier := download_folder() / source.file).is_file():
            return _verified(earlier, source)
        raise OSError(0, "SELBENCH_OFFLINE is set")
    except (OSError, ValueError) as error:
        raise DataUnavailableError(
            f"could not download {source.file} for the data set {source.dataset} "
            f"({_cause(error)}). Download {source.url} and save it as {source.file} in "
            f"{download_folder()}, or in the folder that SELBENCH_DATA names "
            f"({folder or 'not set'})"
        ) from error


def _verified(file: Path, source: Source) -> Path:
    try:
        digest = pooch.file_hash(str(file))
    except OSError as error:
        raise DataUnavailableError(f"cannot read {file}: {error.strerror}") from None
    if digest != source.sha256:
        raise DataUnavailableError(
            f"{file} does not have the SHA-256 {source.sha256}. "
            f"Replace it with an unchanged copy of {source.url}"
        )
    return file


def _download(source: Source, waits: tuple[int, ...]) -> Path:
    """Download a file, and try again after a failure that may pass.

    `pooch.retrieve` tries once, and pooch's other interface retries even when offline.
    """
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS, chunk_size=1 << 16)
    place = source.file, download_folder()

    def download(url: str, temporary: str, fetcher: Any) -> None:
        # pooch makes this file private. One that is made anew gets the usual mode.
        Path(temporary).unlink()
        with Path(temporary).open("xb") as file:
            downloader(url, file, fetcher)

    try:
        return Path(pooch.retrieve(source.url, source.sha256, *place, downloader=download))
    except OSError as error:
        if not (waits and _may_pass(error)):
            raise
    time.sleep(waits[0])
    return _download(source, waits[1:])


def _status(error: Exception) -> int | None:
    return getattr(getattr(error, "response", None), "status_code", None)


def _may_pass(error: OSError) -> bool:
    """Whether a failure is worth retrying: a busy server, or a transfer that broke or stalled."""
    causes = {type(cause).__name__ for cause in error.args}
    return _status(error) in BUSY or bool(causes & {"ProtocolError", "ReadTimeoutError"})


def _cause(error: Exception) -> str:
    if _status(error):
        return f"the server answered {_status(error)}"
    if isinstance(error, ValueError) and "SHA256" in str(error):
        return "wrong SHA-256"
    if isinstance(error, PermissionError):
        return "the folder cannot be written"
    if "timed out" in str(error):
        return f"no answer for {TIMEOUT_SECONDS} seconds"
    return getattr(error, "strerror", None) or type(error).__name__
