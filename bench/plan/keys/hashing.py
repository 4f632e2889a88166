"""Hashes of everything that a result depends on: config, files, source code and libraries."""

import hashlib
import json
import platform
import re
import sys
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from itertools import accumulate
from pathlib import Path
from typing import Any

from bench.compose.modules import OWN_PACKAGES
from bench.plan.cache import PlanCache
from bench.plan.keys.imports import analyse, content_hash, find_module, home, library_version
from bench.plan.tasks import Code

DOTTED_NAME = re.compile(r"[^\W\d]\w*(?:[.:][^\W\d]\w*)*")
# Under a key other than `file`, only code and data count: a log that a method writes must not.
INPUTS = {".py", ".r", ".csv", ".tsv", ".npy", ".npz", ".parquet", ".rds", ".rdata", ".xlsx"}
R_SOURCE = re.compile(r"""\b(?:source|sourceCpp)\(\s*(?:file\s*=\s*)?["']([^"'\n]+)["']""")


def digest(*parts: Any) -> str:
    text = json.dumps(_canonical(parts), sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _canonical(node: Any) -> Any:
    if isinstance(node, dict):
        return {repr(key): _canonical(item) for key, item in node.items()}
    return [_canonical(item) for item in node] if isinstance(node, list | tuple) else node


class Fingerprints:
    """Hashes for one run. Each file is read once, so make a new one for every run."""

    def __init__(self, folder: Path, memo: PlanCache) -> None:
        self._folder, self._memo = folder, memo
        self._of_name, self._of_file = cache(self._hash_name), cache(_hash_file)
        self._of_text, self._of_module = cache(self._hash_text), cache(self._read_module)
        self._version = cache(library_version)
        self.code = Code(libraries={"python": platform.python_version()})
        self.user_files: set[Path] = set()

    def of(self, config: Any) -> str:
        return digest(self._with_content(config))

    def _with_content(self, node: Any, key: Any = None) -> Any:
        if isinstance(node, dict):
            return {name: self._with_content(item, name) for name, item in node.items()}
        if isinstance(node, list):
            return [self._with_content(item, key) for item in node]
        if not isinstance(node, str):
            return node
        return self._of_file(node) if key == "file" else [node, *self._of_text(node)]

    def _hash_text(self, text: str) -> list[str]:
        """Any text may name a function, a module or a file, for the user's code to look up."""
        hashes = []
        if DOTTED_NAME.fullmatch(text) and ("." in text or not self._version(text)):
            hashes.append(self._of_name(text.replace(":", ".")))
        if Path(text).suffix.lower() in INPUTS:
            files = [Path(text), self._folder / text]
            hashes += sorted({self._of_file(str(file)) for file in files if _is_file(file)})
        return hashes

    def _hash_name(self, dotted: str) -> str:
        """Covers the modules that the name passes through, and all that they import."""
        pending = list(accumulate(dotted.split("."), "{}.{}".format))
        found, seen = {"python": platform.python_version()}, set(OWN_PACKAGES)
        while pending:
            name = home(pending.pop())
            root = name.split(".")[0]
            if name in seen or not root:
                continue
            seen.add(name)
            if root in sys.stdlib_module_names:
                continue
            if version := self._version(root):
                found[root] = self.code.libraries[root] = version
            elif module := self._of_module(name):
                found[name], imports = module
                pending += [*imports, name.rpartition(".")[0]]
        return digest(found)

    def _read_module(self, name: str) -> tuple[str, list[str]] | None:
        if name.endswith(".*") and (root := name[:-2]) in OWN_PACKAGES:
            return "", [f"{root}.{export}" for export in import_module(root).__all__]
        spec = find_module(name)
        if not (spec and spec.origin and _is_file(file := Path(spec.origin))):
            return None
        source, package = file.read_bytes(), spec.parent or ""
        facts = "module", content_hash(source), package
        code, imports = self._memo.recall(facts, lambda: analyse(source, package))
        self.code.modules[name] = content_hash(source), code
        if name.split(".")[0] not in OWN_PACKAGES:
            self.user_files.add(file)
            if (self._folder / name.replace(".", "/")) in (file.with_suffix(""), file.parent):
                self.code.sources[file.relative_to(self._folder).as_posix()] = source
        return code, imports


def _is_file(file: Path) -> bool:
    try:
        return file.is_file()
    except (OSError, ValueError):  # text that is too long for a name, say
        return False


def _hash_file(name: str) -> str:
    if not _is_file(Path(name)):
        return name
    hashes = []
    for file in _with_sourced(Path(name), set()):
        with file.open("rb") as content:
            hashes.append(hashlib.file_digest(content, "sha256").hexdigest())
    return digest(hashes)


def _with_sourced(file: Path, seen: set[Path], start: Path | None = None) -> Iterator[Path]:
    """An R file comes with those that it reads through `source`."""
    if not _is_file(file) or file.resolve() in seen:
        return
    seen.add(file.resolve())
    yield file
    if file.suffix.lower() == ".r":
        start = start or file.parent
        for name in R_SOURCE.findall(file.read_text(encoding="utf-8", errors="replace")):
            for folder in (start, file.parent, Path()):
                yield from _with_sourced(folder / name, seen, start)
