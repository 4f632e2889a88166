"""Write into a folder without harming a file that somebody else put there."""

import hashlib
import json
import os
import re
import secrets
import shutil
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from bench.compute.store import shares_folder
from bench.errors import UsageError, first_line

STAGING = ".writing-"
# The files that were last rendered into a folder, with their checksums.
LISTING = ".rendered.json"
# It is there while a folder holds some files of one run and some of another.
UNFINISHED = f"{STAGING}unfinished"
RESUME = ". Every finished cell is in the store, so running again repeats no work"


def claim_folder(folder: Path, cache: Path, is_ours: Callable[[Path], bool]) -> None:
    """Refuse a folder that cannot be written, or that holds anything but our own output."""
    resolved = folder.resolve()
    existing = next(place for place in [resolved, *resolved.parents] if place.exists())
    probe = existing / _staging_name()
    try:
        probe.open("x").close()
        probe.unlink()
    except OSError as error:
        raise UsageError(f"cannot write to out={folder}: {error.strerror}") from None
    if not folder.exists() or is_ours(folder):
        return
    for entry in resolved.iterdir():
        holds_cache = cache.resolve().is_relative_to(entry)
        is_shares = entry == shares_folder(cache).resolve()
        if not (holds_cache or is_shares or entry.name.startswith(("cells.sqlite", STAGING))):
            raise UsageError(f"out={folder} holds files and is not a run; name another folder")


def unique_names(names: Iterable[str]) -> Iterator[str]:
    """Number the names that repeat, on file systems that ignore case too."""
    used: Counter[str] = Counter()
    for name in names:
        used[name.lower()] += 1
        times = used[name.lower()]
        yield name if times == 1 else f"{name}_{times}"


def list_files(staging: Path, apart_from: Collection[str] = ()) -> None:
    """Record the files as ours, so that a later `replace_files` can clear those it outdates."""
    sums = {name: _checksum(staging / name) for name in _files(staging) if name not in apart_from}
    (staging / LISTING).write_text(json.dumps(sums, indent=1), encoding="utf-8")


def unchanged_files(folder: Path) -> set[str]:
    """Find the listed files that are still as they were written."""
    return {
        name
        for name, checksum in _listed(folder).items()
        if (folder / name).is_file() and _checksum(folder / name) == checksum
    }


def edited_files(folder: Path) -> list[str]:
    """Find the listed files that are there, but no longer as they were written."""
    present = {name for name in _listed(folder) if (folder / name).is_file()}
    return sorted(present - unchanged_files(folder))


def replace_files(folder: Path, write: Callable[[Path], object], advice: str = RESUME) -> None:
    """Write beside the old files and swap at the end, so that a full disk harms nothing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _clear_abandoned(folder)
        with _staging_folder(folder) as staging:
            write(staging)
            is_run = (staging / "provenance.json").exists()
            if is_run:
                (folder / UNFINISHED).touch()
            if (staging / LISTING).exists():
                _make_room(folder, _listed(folder), _listed(staging))
            # provenance.json goes first: it marks the folder as a run that may be written again.
            for name in sorted(_files(staging), key=lambda name: name != "provenance.json"):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                _move(staging / name, folder / name)
            if is_run:
                (folder / UNFINISHED).unlink(missing_ok=True)
    except OSError as error:
        raise UsageError(
            f"cannot write to {folder}: {error.strerror or first_line(error)}{advice}"
        ) from None


def _staging_name() -> str:
    return f"{STAGING}{os.getpid()}-{secrets.token_hex(4)}"


@contextmanager
def _staging_folder(folder: Path) -> Iterator[Path]:
    """Make a plain folder. On Windows, files from a temporary one would stay private."""
    staging = folder / _staging_name()
    staging.mkdir()
    try:
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _move(new: Path, file: Path) -> None:
    """Replace a file in one step, which `shutil.move` does not do on Windows."""
    try:
        new.replace(file)
    except PermissionError:
        raise OSError(f"{file.name} is read-only, or open in another program") from None
    except OSError:  # its folder is a link to another disk
        shutil.move(new, file)


def _clear_abandoned(folder: Path) -> None:
    """Delete what writers that were killed have left."""
    for staging in filter(Path.is_dir, folder.glob(f"{STAGING}*")):
        import psutil

        writer = re.fullmatch(rf"{STAGING}(\d{{1,9}})-.*", staging.name)
        if not (writer and psutil.pid_exists(int(writer[1]))):
            shutil.rmtree(staging, ignore_errors=True)


def _make_room(folder: Path, old: dict[str, str], new: dict[str, str]) -> None:
    """Delete our outdated files unless they were edited, and rename others' that are in the way."""
    for name in old.keys() - new.keys():
        file = folder / name
        is_inside = file.resolve().is_relative_to(folder.resolve())
        if is_inside and file.is_file() and _checksum(file) == old[name]:
            file.unlink()
    for name in new.keys() - old.keys():
        # A run without a listing has files of ours under all the names that it could have had.
        is_ours = not old and not name.startswith(("ademp.", "standings.", "tables/standing."))
        file = folder / name
        if file.exists() and not is_ours:
            set_aside(file)


def set_aside(file: Path) -> None:
    """Rename a file of the user's that is in the way of one of ours."""
    names = (file.with_stem(f"{file.stem}_yours{k or ''}") for k in count())
    kept = file.rename(next(other for other in names if not other.exists()))
    warnings.warn(f"{file} is not one of the run's, and is now {kept.name}", stacklevel=3)


def _listed(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / LISTING).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _files(folder: Path) -> list[str]:
    return sorted(f.relative_to(folder).as_posix() for f in folder.rglob("*") if f.is_file())


def _checksum(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()[:16]
