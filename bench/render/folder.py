"""A run's folder: choose it, write it and read it back."""

import json
import re
import secrets
import shutil
import tempfile
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import pandas as pd
from omegaconf import OmegaConf

from bench.compose.schema import Study
from bench.compose.yaml_files import load_config
from bench.errors import UsageError, first_line
from bench.summarise.collect import FAILURE_COLUMNS, FORMAT_VERSION
from bench.summarise.results import Results

RUNS = Path("results/runs")
STAGING = ".writing-"


def new_folder(name: str) -> Path:
    parts = [re.sub(r"[^\w-]", "_", part) for part in name.split("/") if part]
    return RUNS.joinpath(*parts, f"{datetime.now():%Y-%m-%d_%H%M%S}_{secrets.token_hex(3)}")


def choose_folder(study: Study) -> Path:
    folder = new_folder(study.name) if study.out is None else Path(study.out).expanduser()
    claim_folder(folder, Path(study.cache), is_run)
    return folder


def claim_folder(folder: Path, cache: Path, is_ours: Callable[[Path], bool]) -> None:
    """Refuse a folder that cannot be written, or that holds anything but our own output."""
    existing = next(
        place for place in [folder.resolve(), *folder.resolve().parents] if place.exists()
    )
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise UsageError(f"cannot write to out={folder}: {error.strerror}") from None
    if folder.exists() and not is_ours(folder):
        for entry in folder.resolve().iterdir():
            is_cache = cache.resolve().is_relative_to(entry) or entry.name.startswith(
                "cells.sqlite"
            )
            if not (is_cache or entry.name.startswith(STAGING)):
                raise UsageError(f"out={folder} holds files and is not a run; name another folder")


def is_run(folder: Path) -> bool:
    try:
        return {"format_version", "paper_rows"} <= _read_json(folder / "provenance.json").keys()
    except (OSError, ValueError, AttributeError):
        return False


def render(results: Results, folder: Path) -> None:
    """Write every file that follows from the replicates."""
    from bench.render.report import write_files  # slow to import, and not every command renders

    write_files(results, folder)


def write_run(results: Results) -> Path:
    def write(staging: Path) -> None:
        results.replicates.to_parquet(staging / "replicates.parquet", index=False)
        config = OmegaConf.to_yaml(results.config | {"out": None})
        (staging / "config.yaml").write_text(config, encoding="utf-8")
        _write_json(staging / "failures.json", results.failures.to_dict("records"))
        _write_json(staging / "provenance.json", results.provenance)
        render(results, staging)

    replace_files(results.folder, write)
    return results.folder


def replace_files(folder: Path, write: Callable[[Path], object]) -> None:
    """Write beside the old files and swap at the end, so that a full disk harms nothing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=STAGING, dir=folder) as staging:
            write(Path(staging))
            # provenance.json goes first: it marks the folder as a run that may be written again.
            for entry in sorted(Path(staging).iterdir(), key=lambda e: e.name != "provenance.json"):
                if entry.is_dir():
                    shutil.rmtree(folder / entry.name, ignore_errors=True)
                entry.replace(folder / entry.name)
    except OSError as error:
        raise UsageError(
            f"cannot write to {folder}: {error.strerror or first_line(error)}. "
            "Every finished cell is in the store, so running again repeats no work"
        ) from None


def load(folder: str | Path) -> Results:
    """Read a finished run. No code of the study is run.

    Parameters
    ----------
    folder : str or Path
        The run's folder.
    """
    folder = Path(folder)
    if not is_run(folder):
        raise UsageError(f"{folder} is not a run's folder: it has no readable provenance.json")
    provenance = _read_json(folder / "provenance.json")
    if (version := provenance["format_version"]) not in range(1, FORMAT_VERSION + 1):
        raise UsageError(f"the run in {folder} has format {version}; upgrade selbench to read it")
    try:
        replicates = pd.read_parquet(folder / "replicates.parquet")
        failures = pd.DataFrame(_read_json(folder / "failures.json"), columns=FAILURE_COLUMNS)
    except (OSError, ValueError) as error:
        raise UsageError(f"the run in {folder} is damaged: {first_line(error)}") from None
    config = load_config(folder / "config.yaml", folder.resolve())
    return Results(replicates, failures, config, provenance, folder)


def _read_json(file: Path) -> dict:
    return json.loads(file.read_text(encoding="utf-8"))


def _write_json(file: Path, content: object) -> None:
    file.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
