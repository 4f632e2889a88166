"""Find the user's files behind a run, and copy the code among them into the run's folder."""

import hashlib
import os
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from omegaconf import OmegaConf

from bench.compose.catalog import CONF
from bench.compose.manifest import CODE, Manifest, Origin, checksum, is_absolute, texts_in
from bench.compose.modules import OWN_PACKAGES, modules_of
from bench.compose.schema import FIGURE_KINDS
from bench.compose.yaml_files import group_option, group_options
from bench.compute.cells import Cells
from bench.plan.grid.expand import absolute_file
from bench.plan.keys.loaded import LIBRARY, files_in, fingerprint
from bench.plan.model import Plan

# Any other file is data, which may be large or confidential.
CODE_SUFFIXES = {".py", ".r", ".c", ".cpp", ".h", ".hpp", ".jl", ".m", ".sh", ".stan"}
# The folder for what the config names by an absolute path, beyond the study's folder.
OUTSIDE = "outside"


class UsersFiles:
    """The files of the user's that a run has read, each by its path from the study's folder."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self._plan = cells.plan
        self._folder = Path(cells.plan.study.folder or ".").resolve()
        self._code: dict[str, bytes] = {}
        self._data: dict[str, str] = {}
        self._places: dict[str, str] = {}
        self._r_packages: dict[str, str] = {}
        # The three mappings of an `Origin`.
        self._data_originals: dict[str, str] = {}
        self._originals: dict[str, str] = {}
        self._found_at: dict[str, str] = {}
        self._add_modules()
        self._add_named_files()
        self._add_loaded_files()
        self._add_group_options()

    def write(self, staging: Path, run: Path, results: dict[str, str]) -> Manifest:
        """Write the code and the manifest. `run` is the folder that they are meant for."""
        # The copy lies deep enough for every path that starts with ../ to stay inside.
        paths = [*self._code, *self._data, *self._places.values()]
        depth = max((path.split("/").count("..") for path in paths), default=0)
        copy = posixpath.join(CODE, *["study"] * depth)

        def placed(path: str) -> str:
            return posixpath.normpath(f"{copy}/{path}")

        for path, content in self._code.items():
            file = staging / placed(path)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
        cells = self._cells
        manifest = Manifest(
            folder=copy,
            code={placed(path): _sha256(content) for path, content in sorted(self._code.items())},
            data={placed(path): known for path, known in sorted(self._data.items())},
            results=results,
            places={text: placed(path) for text, path in self._places.items()},
            needs_current_folder=bool(self._plan.keys.named.keys() - _file_arguments(self._plan)),
            libraries=self._libraries(),
            r_packages=self._r_packages,
            cpu_seconds=round(sum(sum(_seconds(cells, key)) for key in cells.jobs), 3),
            cell_seconds=_seconds_alone(cells),
            origin=Origin(
                run=str(run.resolve()),
                study=str(self._plan.study.folder),
                code=self._originals,
                data={placed(path): file for path, file in self._data_originals.items()},
                files=self._found_at,
            ),
        )
        manifest.write(staging)
        return manifest

    def _add_modules(self) -> None:
        keys = self._plan.keys
        kinds = {figure.kind for figure in self._plan.study.figures} - set(FIGURE_KINDS)
        for kind in sorted(kinds):
            with modules_of(self._folder):
                keys.identify({"_target_": kind})
        # As they were planned, since they may have been edited during the run.
        self._code |= keys.users_sources
        for path in files_in(keys.code.files.values()):
            endings = [name for name in keys.users_sources if f"/{path}".endswith(f"/{name}")]
            if endings:
                source = keys.users_sources[max(endings, key=len)]
                self._originals[os.path.normpath(self._folder / path)] = _sha256(source)

    def _add_named_files(self) -> None:
        study = self._plan.study
        texts = texts_in(self._plan.config | {"objects": None, "folder": None, "cache": None})
        for name, files in self._plan.keys.named.items():
            # Planning has made the value of each key `file` absolute.
            spellings = [text for text in texts if self._names(text, name)]
            for text in dict.fromkeys(spellings or [name]):
                self._add_named(text, self._target(name, files[0]), files)
        if study.paper.file:
            file = Path(absolute_file(study.paper.file, self._folder))
            self._add(self._place_of(study.paper.file, file), file, is_code=True)

    def _names(self, text: str, name: str) -> bool:
        if text == name:
            return True
        return Path(text).name == Path(name).name and absolute_file(text, self._folder) == name

    def _target(self, name: str, file: Path) -> Path:
        """Say from which of the two folders a name has led to a file."""
        expanded = Path(os.path.expandvars(name)).expanduser()
        places = self._folder / expanded, Path.cwd() / expanded
        return min(places, key=lambda place: _relative(file, place).count(".."))

    def _add_named(self, text: str, target: Path, files: list[Path]) -> None:
        place = self._place_of(text, target)
        for file in files:
            path = posixpath.join(place, _relative(file, target))
            self._add(path, file, is_code=file.suffix.lower() in CODE_SUFFIXES)

    def _place_of(self, text: str, target: Path) -> str:
        """Choose where a copy of the study looks for what a text names."""
        if not is_absolute(text):
            place = Path(text).as_posix()
        elif target.is_relative_to(self._folder):
            place = _relative(target, self._folder)
        else:
            place = f"{OUTSIDE}/{len(self._places) + 1}/{target.name}"
        self._found_at[text] = str(target)
        return self._places.setdefault(text, posixpath.normpath(place))

    def _add_loaded_files(self) -> None:
        """Add what the workers were seen to load, as far as it belongs to the project."""
        known = {*self._originals, *self._found_at.values()}
        for path in sorted(files_in(self._cells.reuse.loaded)):
            file = Path(os.path.normpath(self._folder / path))
            if file.name == "DESCRIPTION":
                self._r_packages |= _r_package(file)
            elif str(file) not in known and not is_absolute(path):
                is_code = file.suffix.lower() in CODE_SUFFIXES
                if is_code or file.is_relative_to(self._folder):
                    self._add(path, file, is_code)

    def _add_group_options(self) -> None:
        """Add the user's files of the groups dgp and method that a grid names."""
        study = self._plan.study
        words = set(texts_in([study.grid, study.overrides, study.presets, study.paper_setup]))
        for group in ("dgp", "method"):
            for name, file in group_options(group, self._folder).items():
                if name in words and not file.is_relative_to(CONF):
                    merged = OmegaConf.to_yaml(group_option(group, name, self._folder))
                    self._code[f"{group}/{name}.yaml"] = merged.encode()
                    self._originals[str(file)] = _sha256(file.read_bytes())

    def _add(self, path: str, file: Path, is_code: bool) -> None:
        path = posixpath.normpath(path)
        content = checksum(file)
        if content is None:
            return
        if is_code:
            self._code.setdefault(path, file.read_bytes())
            self._originals[os.path.normpath(file)] = content
        else:
            self._data[path] = content
            self._data_originals[path] = str(file)

    def _libraries(self) -> dict[str, str]:
        entries = {f"{LIBRARY} {package}" for package in OWN_PACKAGES}
        entries |= {entry for entry in self._cells.reuse.loaded if entry.startswith(LIBRARY)}
        loaded = {entry.split()[1]: fingerprint(entry, self._folder) for entry in sorted(entries)}
        return loaded | self._plan.keys.code.libraries


def _file_arguments(plan: Plan) -> set[str]:
    def walk(node: Any, key: Any = None) -> Iterator[str]:
        if isinstance(node, dict):
            for name, item in node.items():
                yield from walk(item, name)
        elif isinstance(node, list):
            for item in node:
                yield from walk(item, key)
        elif key == "file":
            yield node

    return set(walk(plan.keys.sources))


def _seconds(cells: Cells, key: str) -> list[float]:
    """List the CPU time of each of a job's cells. The record has that of its fits."""
    seconds = cells.cpu_seconds(key)
    if key in cells.recorded.sources:
        recorded = cells.recorded.sources[key].cells[cells.jobs[key].recipe]
        seconds += [cell.seconds for cell in recorded[: cells.recorded.counts[key]]]
    return seconds


def _seconds_alone(cells: Cells) -> list[float]:
    """Give for each row the time of a cell, or of its slowest sibling if they share their fit."""
    slowest: dict[tuple, float] = defaultdict(float)
    for key, job in cells.jobs.items():
        fit = job.dgp, job.method
        slowest[fit] = max(slowest[fit], median(_seconds(cells, key) or [0]))
    return [round(slowest[row.job.dgp, row.job.method], 4) for row in cells.rows]


def _r_package(description: Path) -> dict[str, str]:
    if not description.is_file():
        return {}
    text = description.read_text(encoding="utf-8", errors="replace")
    version = re.search(r"^Version:\s*(\S+)", text, re.MULTILINE)
    if not version:
        return {}
    is_part_of_r = re.search(r"^Priority:\s*base", text, re.MULTILINE)
    return {"R" if is_part_of_r else description.parent.name: version[1]}


def _relative(file: Path, start: Path) -> str:
    return Path(os.path.relpath(file, start)).as_posix()


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
