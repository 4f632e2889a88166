"""The manifest of a run's folder, by which its study finds its code wherever the folder lies."""

import hashlib
import json
import os
import warnings
from dataclasses import asdict, dataclass, fields
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from bench.compose.yaml_files import Config
from bench.errors import UsageError, first_line

FILE = "run_manifest.json"
FORMAT_VERSION = 1
CODE = "code"


@dataclass(frozen=True)
class Origin:
    """Where a run was made. These are the manifest's only absolute paths."""

    run: str
    study: str
    # The checksum of each file that was copied, by its own path.
    code: dict[str, str]
    # The own path of each data file, by the path at which a copy is looked for.
    data: dict[str, str]
    # For each text of the config that names a file, where that was found.
    files: dict[str, str]


@dataclass(frozen=True)
class Manifest:
    """What a run's folder holds of the user's, and what else it takes to repeat the run.

    Attributes
    ----------
    folder : str
        The copy of the study's folder. This and the following paths start from the run's folder.
    code, data, results : dict
        The checksums of the files that were copied, of those that were only read, and of those
        that hold what was measured. A data file has the path at which a copy is looked for.
    places : dict
        For each text of the config that names a file, where its copy is or belongs.
    needs_current_folder : bool
        Some of those texts are opened by the user's code, and so from the current folder.
    libraries, r_packages : dict
        What stands for the versions of the libraries, selbench's own included, and of R's packages.
    cpu_seconds : float
        The time of all cells.
    cell_seconds : list of float
        For each row of the provenance, about the time of one cell alone.
    origin : Origin or None
        An archive has none.
    """

    folder: str
    code: dict[str, str]
    data: dict[str, str]
    results: dict[str, str]
    places: dict[str, str]
    needs_current_folder: bool
    libraries: dict[str, str]
    r_packages: dict[str, str]
    cpu_seconds: float
    cell_seconds: list[float]
    origin: Origin | None

    def write(self, run: Path) -> None:
        content = {"format_version": FORMAT_VERSION, **asdict(self)}
        (run / FILE).write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")


def read_manifest(run: Path) -> Manifest | None:
    """Read a folder's manifest. The runs of earlier releases have none."""
    file = run / FILE
    if not file.is_file():
        return None
    try:
        content = json.loads(file.read_bytes())
        version = content["format_version"]
        manifest = _parsed(content) if version == FORMAT_VERSION else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise UsageError(f"{file} is damaged: {first_line(error)}") from None
    if manifest is None:
        raise UsageError(f"{file} has format {version}; upgrade selbench to read it")
    return manifest


def _parsed(content: dict[str, Any]) -> Manifest:
    known = {field.name: content[field.name] for field in fields(Manifest)}
    if known["origin"]:
        known["origin"] = Origin(*(known["origin"][field.name] for field in fields(Origin)))
    manifest = Manifest(**known)
    names = manifest.folder, *manifest.code, *manifest.data, *manifest.places.values()
    for name in (*names, *manifest.results):
        if not _stays_inside(name):
            raise ValueError(f"{name} lies outside the run's folder")
    return manifest


def _stays_inside(name: str) -> bool:
    paths = PurePosixPath(name), PureWindowsPath(name)
    return not any(path.anchor or ".." in path.parts for path in paths)


def checksum(file: Path) -> str | None:
    """Give a file's SHA-256, or None if it cannot be read."""
    if not file.is_file():
        return None
    try:
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError:
        return None


def changed_files(checksums: dict[str, str], folder: Path) -> list[str]:
    """List the files that are missing, or no longer have their checksums."""
    return [name for name, known in checksums.items() if checksum(folder / name) != known]


def relocated(config: Config, run: Path, as_copied: bool = False) -> Config:
    """Point a run's config to the code that made it, which is the copy in the run's folder.

    The study's own folder is kept while it has the same code, since the data lie there too. A run
    that has not moved also follows the edits that are made there, unless `as_copied` is set.
    """
    is_run = (run / "provenance.json").is_file()
    manifest = read_manifest(run) if is_run else None
    if manifest is None:
        return config
    run = run.resolve()
    origin = manifest.origin
    as_written = origin.study if origin else manifest.folder
    if config.get("folder") != as_written:
        return config  # the user has chosen another
    if origin and Path(origin.study).is_dir() and not changed_files(manifest.code, run):
        edited = changed_files(origin.code, run)
        if not edited:
            return config
        is_followed = str(run) == origin.run and not as_copied
        if is_followed and all(Path(file).is_file() for file in edited):
            warnings.warn(
                f"{edited[0]} has changed since the run, and is used as it is now. The code that "
                f"made the run is in {run / manifest.folder}",
                stacklevel=2,
            )
            return config
    return _in_copy(config, manifest, run)


def _in_copy(config: Config, manifest: Manifest, run: Path) -> Config:
    """Run from the copy of the code, with the data where they are on this machine."""
    found_at = manifest.origin.files if manifest.origin else {}
    in_labels = set(texts_in(config.get("grid")))
    paths = {}
    for text, place in manifest.places.items():
        has_copy = (run / place).exists()
        only_original = not has_copy and text in found_at and Path(found_at[text]).exists()
        # A bare word may name a folder by chance, and mean something else.
        is_path = "." in text or "/" in text
        if is_absolute(text) and not only_original:
            paths[text] = str(run / place)
        elif only_original and is_path and text not in in_labels:
            paths[text] = found_at[text]
    config = with_texts(config, paths) | {"folder": str(run / manifest.folder)}
    cache = str(config.get("cache"))
    if is_absolute(cache) and not Path(cache).expanduser().is_dir():  # on another machine
        del config["cache"]
    return config


def is_absolute(text: str) -> bool:
    """Say whether a path is absolute on any system, or becomes so when it is expanded."""
    is_expanded = text.startswith("~/") or os.path.expandvars(text) != text
    return is_expanded or text.startswith("/") or PureWindowsPath(text).is_absolute()


def with_texts(node: Any, replacements: dict[str, str]) -> Any:
    """Copy a config, with each of some texts replaced."""
    if isinstance(node, dict):
        return {key: with_texts(item, replacements) for key, item in node.items()}
    if isinstance(node, list):
        return [with_texts(item, replacements) for item in node]
    return replacements.get(node, node) if isinstance(node, str) else node


def texts_in(node: Any) -> list[str]:
    """List the texts among a config's values."""
    if isinstance(node, dict):
        return texts_in(list(node.values()))
    if isinstance(node, list):
        return [text for item in node for text in texts_in(item)]
    return [node] if isinstance(node, str) else []
