"""Hash the files that a text in a config names: one file, a folder, or those of a pattern."""

import glob
import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

MOST_FILES = 10_000
R_SOURCE = re.compile(r"""\b(?:source|sourceCpp)\(\s*(?:file\s*=\s*)?["']([^"'\n]+)["']""")
PLACEHOLDER = re.compile(r"\{[^{}]*\}|%\d*[ds]")


class NotCoveredError(Exception):
    """A text names something whose content cannot be hashed. The message says why."""


def places(text: str, folder: Path) -> list[Path]:
    """List where a text may point: from the current folder, and from the study's."""
    path = os.path.expandvars(os.path.expanduser(text))  # noqa: PTH111, which never raises
    return list(dict.fromkeys([Path.cwd() / path, folder / path]))


def hash_files(text: str, folder: Path, store: Path) -> list[str]:
    """Give a hash for each of the text's places at which there is something."""
    if re.match(r"\w{2,}://", text):
        raise NotCoveredError("it is not on this machine")
    hashes = set()
    for place in places(text, folder):
        matches = [place] if _exists(place) else _matches(place, text)
        if any(store.is_relative_to(match.resolve()) for match in matches):
            raise NotCoveredError("it holds the store")
        files = list(islice((f for m in matches for f in _files_of(m)), MOST_FILES + 1))
        if len(files) > MOST_FILES:
            raise NotCoveredError(f"it has over {MOST_FILES:,} files")
        if files:
            # The name of a single file is its place, which differs between machines.
            names = [f.suffix if f == place else os.path.relpath(f, place) for f in files]
            listing = sorted(zip(names, map(_content, files), strict=True))
            hashes.add(hashlib.sha256(repr(listing).replace("\\\\", "/").encode()).hexdigest())
    if (
        not hashes
        and Path(text).name != text
        and any(_exists(p.parent) for p in places(text, folder))
    ):
        raise NotCoveredError("no file has just that name")
    return sorted(hashes)


def _exists(path: Path) -> bool:
    with suppress(OSError, ValueError):  # text that is too long for a name, say
        return path.exists()
    return False


def _matches(place: Path, text: str) -> list[Path]:
    pattern = PLACEHOLDER.sub("*", str(place))
    if "\0" in text or not re.search(r"[*?\[]", PLACEHOLDER.sub("*", text)):
        return []
    if not Path(text).is_absolute() and pattern.endswith(
        own := PLACEHOLDER.sub("*", str(Path(text)))
    ):
        pattern = glob.escape(pattern.removesuffix(own)) + own
    return sorted(map(Path, islice(glob.iglob(pattern, recursive=True), MOST_FILES + 1)))  # noqa: PTH207


def _files_of(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield from _with_sourced(path, set(), path.parent)
    for parent, folders, names in os.walk(path, followlinks=True):
        folders[:] = [name for name in folders if name not in ("__pycache__", ".git")]
        yield from (file for name in names if (file := Path(parent, name)).is_file())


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
