"""A run's folder: choose it, write it and read it back."""

import json
import re
import secrets
import warnings
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from omegaconf import OmegaConf

from bench.compose.manifest import changed_files, checksum, read_manifest, relocated
from bench.compose.schema import Study
from bench.compose.yaml_files import Config, load_config
from bench.compute.cells import Cells
from bench.errors import UsageError, first_line
from bench.render.escape import not_a_device
from bench.render.results import Results
from bench.render.safe_write import UNFINISHED, claim_folder, list_files, replace_files, set_aside
from bench.render.users_files import UsersFiles
from bench.summarise import selections
from bench.summarise.collect import FAILURE_COLUMNS
from bench.summarise.provenance import (
    FORMAT_VERSION,
    Provenance,
    cells_digest,
    is_all_recorded,
    upgraded,
)

if TYPE_CHECKING:
    from bench.render.reports.exhibits import Exhibit

RUNS = Path("results/runs")
CONFIG = "config.yaml"
# What was measured. A run's tables, figures and report are rendered from these and its config.
MEASURED = ("replicates.parquet", selections.FILE, "failures.json", "provenance.json")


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
        write_about(results, staging)
        _render(results, staging)
        manifest = UsersFiles(cells).write(staging, results.folder, result_checksums(staging))
        _clear_code(results.folder, manifest.code)

    replace_files(results.folder, write)
    if not has_selections:  # those of an earlier run
        (results.folder / selections.FILE).unlink(missing_ok=True)
    return results.folder


def write_about(results: Results, folder: Path) -> None:
    """Write what was run, what failed and how the run came about."""
    config = OmegaConf.to_yaml(results.config | {"out": None})
    (folder / CONFIG).write_text(config, encoding="utf-8")
    _write_json(folder / "failures.json", results.failures.to_dict("records"))
    _write_json(folder / "provenance.json", results.provenance)


def result_checksums(folder: Path) -> dict[str, str]:
    checksums = {name: checksum(folder / name) for name in MEASURED}
    return {name: found for name, found in checksums.items() if found}


def _clear_code(folder: Path, new: dict[str, str]) -> None:
    """Delete an earlier run's code, and rename whatever else is in the way of the new code."""
    try:
        earlier = read_manifest(folder)
    except UsageError:
        earlier = None
    old = earlier.code if earlier else {}
    for name, known in old.items():
        file = folder / name
        is_inside = file.resolve() == folder.resolve() / name
        if is_inside and checksum(file) == known != new.get(name):
            file.unlink()
    for name, wanted in new.items():
        # A link could lead out of the folder.
        for parent in reversed(Path(name).parents[:-1]):
            if (folder / parent).is_symlink() or (folder / parent).is_file():
                set_aside(folder / parent)
        if (folder / name).exists() and checksum(folder / name) != wanted:
            set_aside(folder / name)


def write_report(results: Results) -> "list[Exhibit]":
    """Write again every file that follows from the replicates, and list the tables and figures."""
    exhibits: list[Exhibit] = []
    replace_files(results.folder, lambda staging: exhibits.extend(_render(results, staging)))
    return exhibits


def _render(results: Results, staging: Path) -> "list[Exhibit]":
    # Slow to import, and not every command renders.
    from bench.render.reports.run import write_files

    exhibits = write_files(results, staging)
    list_files(staging, apart_from=(*MEASURED, CONFIG))
    return exhibits


def edited_sources(results: Results) -> list[str]:
    """List the files of a run's study, code and results that no longer are what it left."""
    folder = results.folder
    manifest = read_manifest(folder)
    edited = changed_files(manifest.results | manifest.code, folder) if manifest else []
    if not _describes(load_config(folder / CONFIG, folder.resolve()), results.provenance):
        edited.append(CONFIG)
    return edited


def _describes(config: Config, provenance: Provenance) -> bool:
    return provenance.get("config") in (None, cells_digest(config))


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
    written = _read_json(folder / "provenance.json")
    version = written["format_version"]
    if version not in range(1, FORMAT_VERSION + 1):
        raise UsageError(f"the run in {folder} has format {version}; upgrade selbench to read it")
    try:
        replicates = pd.read_parquet(folder / "replicates.parquet")
        failures = pd.DataFrame(_read_json(folder / "failures.json"), columns=FAILURE_COLUMNS)
        provenance = upgraded(written)
    except (OSError, ValueError, KeyError) as error:
        raise UsageError(f"the run in {folder} is damaged: {first_line(error)}") from None
    config = load_config(folder / CONFIG, folder.resolve())
    if not _describes(config, provenance):
        warnings.warn(
            f"{folder / CONFIG} no longer describes the cells that were run: it was edited, "
            "or the folder is damaged. Run it to get the results that it describes",
            stacklevel=2,
        )
    with warnings.catch_warnings(action="ignore"):  # of edited code, which loading does not run
        config = relocated(config, folder)
    return Results(replicates, failures, config, provenance, folder)


def _read_json(file: Path) -> dict:
    return json.loads(file.read_text(encoding="utf-8"))


def _write_json(file: Path, content: object) -> None:
    file.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
