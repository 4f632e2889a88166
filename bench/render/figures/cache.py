"""Keep the files of drawn figures, so that a figure is drawn again only if it may have changed."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import asdict, replace
from importlib.metadata import version
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import pandas as pd
from platformdirs import user_cache_path

from bench.compose.schema import FIGURE_KINDS, FigureSpec
from bench.render.figures.drawing import FORMATS, Drawing
from bench.render.view import ResultsView
from bench.summarise.provenance import is_all_recorded

KEPT = 200
LIBRARIES = ("matplotlib", "seaborn")
ABOUT = "about.json"


class FigureCache:
    """A folder with an archive for each figure. Losing or damaging one costs only time."""

    def __init__(self, view: ResultsView) -> None:
        if is_all_recorded(view.results.provenance["rows"]):  # such a run needs no store
            self._folder = user_cache_path("selbench") / "figures"
        else:
            self._folder = Path(view.study.cache).expanduser() / "cells.sqlite.figures"
        self._run = _digest_of_run(view)

    def take(self, spec: FigureSpec, folder: Path) -> Drawing | None:
        """Write a figure's files into the folder, if they are kept."""
        try:
            with ZipFile(self._archive(spec)) as archive:
                drawing = Drawing(**json.loads(archive.read(ABOUT)))
                files = {end: archive.read(end) for end in FORMATS if end in drawing.formats}
        except (OSError, BadZipFile, KeyError, ValueError, RuntimeError, EOFError):
            return None
        for ending, content in files.items():
            (folder / f"{spec.name}.{ending}").write_bytes(content)
        return drawing

    def keep(self, spec: FigureSpec, drawing: Drawing, folder: Path) -> None:
        """Keep a figure's files, unless a user's function or a font not yet there can change it."""
        if spec.kind not in FIGURE_KINDS or drawing.warnings or len(spec.font) > 1:
            return
        draft = self._archive(spec).with_suffix(f".{os.getpid()}")
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            with ZipFile(draft, "w", strict_timestamps=False) as archive:
                archive.writestr(ABOUT, json.dumps(asdict(drawing)))
                for ending in drawing.formats:
                    archive.write(folder / f"{spec.name}.{ending}", ending)
            draft.replace(self._archive(spec))
            by_age = sorted(self._folder.iterdir(), key=lambda file: file.stat().st_mtime)
            for file in by_age[:-KEPT]:
                file.unlink()

    def _archive(self, spec: FigureSpec) -> Path:
        key = hashlib.sha256(f"{self._run}{spec!r}".encode()).hexdigest()[:32]
        return self._folder / f"{key}.zip"


def _digest_of_run(view: ResultsView) -> str:
    """Hash all that a figure can depend on besides its own keys: values, study and code."""
    provenance = view.results.provenance
    study = replace(
        view.study, tables=[], figures=[], claims=[], title="", notes=[], overrides={}, out=None
    )
    facts = [
        study,
        view.methods,
        sorted(view.results.analysis.references),
        [provenance.get(key) for key in ("rows", "metrics", "true_variables", "records")],
        [version(library) for library in LIBRARIES],
    ]
    digest = hashlib.sha256(repr(facts).encode())
    digest.update(pd.util.hash_pandas_object(view.results.analysis.values).to_numpy().tobytes())
    for file in sorted(Path(__file__).parents[2].rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()
