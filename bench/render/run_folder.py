"""A run's folder: choose it, write it and read it back."""

import json
import re
import secrets
import warnings
from datetime import datetime
from functools import partial
from pathlib import Path

import pandas as pd
from omegaconf import OmegaConf

from bench.compose.schema import Study
from bench.compose.yaml_files import load_config
from bench.compute.cells import Cells
from bench.errors import UsageError, first_line
from bench.render.escape import not_a_device
from bench.render.results import Results
from bench.render.safe_write import UNFINISHED, claim_folder, list_files, replace_files
from bench.summarise import selections
from bench.summarise.collect import FAILURE_COLUMNS
from bench.summarise.provenance import FORMAT_VERSION, cells_digest, is_all_recorded, upgraded

RUNS = Path("results/runs")
# What was measured. Everything else in a run's folder is rendered from these.
MEASURED = (
    "replicates.parquet",
    selections.FILE,
    "config.yaml",
    "failures.json",
    "provenance.json",
)


def new_folder(name: str) -> Path:
    parts = [not_a_device(re.sub(r"[^\w-]", "_", part)) for part in name.split("/") if part]
    return RUNS.joinpath(*parts, f"{datetime.now():%Y-%m-%d_%H%M%S}_{secrets.token_hex(3)}")


def choose_folder(study: Study) -> Path:
    folder = new_folder(study.name) if study.out is None else Path(study.out).expanduser()
    claim_folder(folder, Path(study.cache), is_run)
    return folder


def is_run(folder: Path) -> bool:
    try:
        return {"format_version", "paper_rows"} <= _read_json(folder / "provenance.json").keys()
    except (OSError, ValueError, AttributeError):
        return False


def write_run(results: Results, cells: Cells) -> Path:
    has_selections = not is_all_recorded(results.provenance["rows"])

    def write(staging: Path) -> None:
        results.replicates.to_parquet(staging / "replicates.parquet", index=False)
        if has_selections:
            selections.write_selections(cells, staging)
        config = OmegaConf.to_yaml(results.config | {"out": None})
        (staging / "config.yaml").write_text(config, encoding="utf-8")
        _write_json(staging / "failures.json", results.failures.to_dict("records"))
        _write_json(staging / "provenance.json", results.provenance)
        _render(results, staging)

    replace_files(results.folder, write)
    if not has_selections:  # those of an earlier run
        (results.folder / selections.FILE).unlink(missing_ok=True)
    return results.folder


def write_report(results: Results) -> None:
    """Write again every file that follows from the replicates."""
    replace_files(results.folder, partial(_render, results))


def _render(results: Results, staging: Path) -> None:
    from bench.render.reports.run import (
        write_files,  # slow to import, and not every command renders
    )

    write_files(results, staging)
    list_files(staging, apart_from=MEASURED)


def load(folder: str | Path) -> Results:
    """Read a finished run. No code of the study is run.

    Parameters
    ----------
    folder : str or Path
        The run's folder.
    """
    folder = Path(folder)
    if (folder / UNFINISHED).exists():
        raise UsageError(
            f"the run in {folder} is damaged: it was stopped while it replaced an earlier one's "
            "files. Run the study again; its cells are in the store"
        )
    if not is_run(folder):
        raise UsageError(f"{folder} is not a run's folder: it has no readable provenance.json")
    provenance = _read_json(folder / "provenance.json")
    if (version := provenance["format_version"]) not in range(1, FORMAT_VERSION + 1):
        raise UsageError(f"the run in {folder} has format {version}; upgrade selbench to read it")
    try:
        replicates = pd.read_parquet(folder / "replicates.parquet")
        failures = pd.DataFrame(_read_json(folder / "failures.json"), columns=FAILURE_COLUMNS)
        provenance = upgraded(provenance)
    except (OSError, ValueError, KeyError) as error:
        raise UsageError(f"the run in {folder} is damaged: {first_line(error)}") from None
    config = load_config(folder / "config.yaml", folder.resolve())
    if provenance.get("config") not in (None, cells_digest(config)):
        warnings.warn(
            f"{folder / 'config.yaml'} no longer describes the cells that were run: it was edited, "
            "or the folder is damaged. Run it to get the results that it describes",
            stacklevel=2,
        )
    return Results(replicates, failures, config, provenance, folder)


def _read_json(file: Path) -> dict:
    return json.loads(file.read_text(encoding="utf-8"))


def _write_json(file: Path, content: object) -> None:
    file.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
