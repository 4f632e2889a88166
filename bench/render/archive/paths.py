"""Take the paths of the author's machine out of a run's files."""

import os
import posixpath
import re
import sys
from pathlib import Path
from typing import Any

from bench.compose.manifest import Manifest, is_absolute, texts_in, with_texts
from bench.compose.modules import ROOT
from bench.compose.yaml_files import Config
from bench.errors import UsageError

# The keys that say where and on what a study is run, which change no result.
MACHINE_KEYS = ("out", "cache", "jobs", "backend", "scheduler", "shard")
# The folders of an absolute path within a text, but not those of a web address.
FOLDERS = re.compile(r"""(?<![^\s"'=(\[,])(?:/(?:[^\s/"']+/)+|[A-Za-z]:\\(?:[^\\"'\n]+\\)+)""")


class LocalPaths:
    """The paths that a run's files may name: those of the study, the user and the installation.

    Attributes
    ----------
    relative : dict
        For each absolute path in the config, its copy's path from the study's folder.
    """

    def __init__(self, manifest: Manifest, run: Path) -> None:
        self._manifest = manifest
        origin = manifest.origin
        self._study = Path(origin.study) if origin else run.resolve() / manifest.folder
        self.relative = {
            text: posixpath.relpath(place, manifest.folder)
            for text, place in manifest.places.items()
            if is_absolute(text)
        }
        folders = {self._study, run.resolve(), Path.home(), ROOT, Path(sys.prefix)}
        if origin:
            folders.add(Path(origin.run))
        # The longest first, so that a folder goes whole. The root is in every path.
        names = sorted((str(each) for each in folders if each.parts[1:]), key=len, reverse=True)
        self._known = re.compile(rf"(?<![\w./])(?:{'|'.join(map(re.escape, names))})(?![\w-])")

    def portable_config(self, config: Config) -> Config:
        """Give the config that runs from the archive's copy of the code."""
        own = {key: item for key, item in config.items() if key not in (*MACHINE_KEYS, "folder")}
        relative = dict(self.relative)
        for text in texts_in(own):
            if text in relative or not Path(text).is_absolute():
                continue
            if Path(text).is_relative_to(self._study):
                relative[text] = Path(text).relative_to(self._study).as_posix()
            elif Path(text).parts[2:] and os.path.exists(Path(text).parent):  # noqa: PTH110
                raise UsageError(
                    f"the study names {text}, which is a path of this machine. Name it from the "
                    "study's folder, and run the study again"
                )
        return with_texts(own, relative) | {"folder": self._manifest.folder}

    def removed_from(self, node: Any) -> Any:
        """Copy JSON data, such as tracebacks, with each path cut down to its last parts."""
        if isinstance(node, dict):
            return {self.removed_from(key): self.removed_from(item) for key, item in node.items()}
        if isinstance(node, list):
            return [self.removed_from(item) for item in node]
        if not isinstance(node, str):
            return node
        if node in self.relative:
            return self.relative[node]
        return FOLDERS.sub("", self._known.sub(".", node))

    def refuse_any_in(self, file: Path, name: str) -> None:
        found = self._known.search(file.read_bytes().decode(errors="ignore"))
        if found:
            raise UsageError(
                f"{name} names {found[0]}, which is a path of this machine. Use a relative path "
                "in its place, and run the study again"
            )
