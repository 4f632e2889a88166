"""Hash the files that a text in a config names: one file, a folder, or those of a pattern."""

import glob
import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

MOST_FILES = 10_000
R_SOURCE = re.compile(r"""\b(?:source|sourceCpp)\(\s*(?:file\s*=\s*)?["']([^"'\n]+)["']""")
PLACEHOLDER = re.compile(r"\{[^{}]*\}|%\d*[ds]")


class NotCoveredError(Exception):
    """A text names something whose content cannot be hashed. The message says why."""


class NamedFiles(NamedTuple):
    # One for each of the text's places at which there is something.
    hashes: list[str]
    files: list[Path]


def hash_files(text: str, folder: Path, store: Path) -> NamedFiles:
    """Find and hash what a text names, from the current folder and from the study's."""
    if re.match(r"\w{2,}://", text):
        raise NotCoveredError("it is not on this machine")
    path = os.path.expandvars(os.path.expanduser(text))  # noqa: PTH111, which never raises
    places = list(dict.fromkeys([Path.cwd() / path, folder / path]))
    hashes = set()
    found = []
    for place in places:
        if files := _files_at(place, text, store):
            hashes.add(_listing_hash(files, place))
            found += files
    is_path = Path(text).name != text
    if not hashes and is_path and any(_exists(place.parent) for place in places):
        raise NotCoveredError("no file has just that name")
    return NamedFiles(sorted(hashes), found)


def _files_at(place: Path, text: str, store: Path) -> list[Path]:
    matches = [place] if _exists(place) else _matches(place, text)
    if any(store.is_relative_to(match.resolve()) for match in matches):
        raise NotCoveredError("it holds the store")
    every_file = (file for match in matches for file in _files_of(match))
    files = list(islice(every_file, MOST_FILES + 1))
    if len(files) > MOST_FILES:
        raise NotCoveredError(f"it has over {MOST_FILES:,} files")
    return files


def _listing_hash(files: list[Path], place: Path) -> str:
    # The name of a single file is its place, which differs between machines.
    names = [file.suffix if file == place else os.path.relpath(file, place) for file in files]
    listing = sorted(zip(names, map(_content, files), strict=True))
    return hashlib.sha256(repr(listing).replace("\\\\", "/").encode()).hexdigest()


def _exists(path: Path) -> bool:
    with suppress(OSError, ValueError):  # text that is too long for a name, say
        return path.exists()
    return False


def _matches(place: Path, text: str) -> list[Path]:
    if "\0" in text or not re.search(r"[*?\[]", PLACEHOLDER.sub("*", text)):
        return []
    pattern = PLACEHOLDER.sub("*", str(place))
    given = PLACEHOLDER.sub("*", str(Path(text)))
    if not Path(text).is_absolute() and pattern.endswith(given):
        pattern = glob.escape(pattern.removesuffix(given)) + given
    matches = glob.iglob(pattern, recursive=True)  # noqa: PTH207
    return sorted(map(Path, islice(matches, MOST_FILES + 1)))


def _files_of(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield from _with_sourced(path, set(), path.parent)
    for parent, folders, names in os.walk(path, followlinks=True):
        folders[:] = [name for name in folders if name not in ("__pycache__", ".git")]
        files = (Path(parent, name) for name in names)
        yield from filter(Path.is_file, files)


def _with_sourced(file: Path, seen: set[Path], start: Path) -> Iterator[Path]:
    """Give a file, and for an R file also those that it reads through `source`."""
    if not (_exists(file) and file.is_file()) or file.resolve() in seen:
        return
    seen.add(file.resolve())
    yield file
    if file.suffix.lower() == ".r":
        for name in R_SOURCE.findall(file.read_text(encoding="utf-8", errors="replace")):
            for folder in (start, file.parent, Path()):
                yield from _with_sourced(folder / name, seen, start)


def _content(file: Path) -> str:
    try:
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError as error:
        raise NotCoveredError(f"{file.name} cannot be read ({error.strerror})") from None
