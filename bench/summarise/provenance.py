"""How a run came about, as provenance.json holds it."""

import importlib.metadata
import os
import platform
import subprocess
from pathlib import Path
from typing import Any, NotRequired, TypedDict, cast

from bench.compose.modules import ROOT
from bench.compose.yaml_files import Config
from bench.plan.keys.hashing import digest
from bench.summarise.design import Design

FORMAT_VERSION = 1
LIBRARIES = "selbench numpy scipy scikit-learn numba pandas joblib hydra-core"
# The keys of a config that say what was computed. Those that later releases added are hashed only
# where a config has them, so that a released run's hash stays.
FIRST_KEYS = "dgp methods params metrics seed reps method_reps level grid overrides preset trials"
LATER_KEYS = "level_of as_published"


class RowRecord(TypedDict):
    """One method in one setting."""

    setting: str
    method: str
    axes: dict[str, Any]
    # Those of them that only other grids vary.
    fixed_axes: NotRequired[list[str]]
    metrics: list[str]
    reps: int
    failures: int
    misses_target: bool
    cells_with_warnings: int
    warnings: dict[str, int]
    # The two identities of its cells, and of their data. Earlier releases recorded none.
    recipe: NotRequired[str]
    key: NotRequired[str]
    data_recipe: NotRequired[str]
    data_key: NotRequired[str]
    level: NotRequired[float | None]
    level_of: NotRequired[str]
    # Whether the method is given the true support, and what it adds to its paper.
    takes_truth: NotRequired[bool]
    departures: NotRequired[list[str]]
    # How many of its first replicates were recorded and not computed, and in which study's record.
    recorded: NotRequired[int]
    record: NotRequired[str]
    # The run that added them to that record, unless they were there from the start.
    origin: NotRequired[dict[str, Any]]


class PaperRow(TypedDict):
    """One method in one of the paper's settings."""

    setting: str
    method: str
    axes: dict[str, Any]
    fixed_axes: NotRequired[list[str]]
    # The label of the run's setting that matches it, and the reason if it cannot be compared.
    ours: str | None
    reason: str


class MetricRecord(TypedDict):
    title: str
    better: str | None
    timing: bool
    definition: NotRequired[str]
    needs: NotRequired[Any]
    mean_only: NotRequired[bool]


class CellCounts(TypedDict):
    computed: int
    stored: int
    measured_again: NotRequired[int]
    recorded: NotRequired[int]


class SampleRecord(TypedDict):
    """The moments of one of a setting's samples, by which its data are recognised."""

    replicate: int
    moments: list[float]


class Environment(TypedDict):
    versions: dict[str, str]
    commit: str | None
    study_commit: NotRequired[str | None]
    hardware: dict[str, Any]


class Provenance(Environment):
    """The content of provenance.json. What is not required, earlier releases did not write."""

    format_version: int
    study: str
    finished: str
    seconds: float
    cells: CellCounts
    metrics: dict[str, MetricRecord]
    rows: list[RowRecord]
    paper_rows: list[PaperRow]
    # The reason for each setting that was left out.
    skipped: dict[str, str]
    data_notes: list[str]
    # Where the record of each study that gave cells was made.
    records: dict[str, dict[str, Any]]
    # The hashes of the user's modules, and the versions of the libraries that the keys cover.
    modules: NotRequired[dict[str, str]]
    libraries: NotRequired[dict[str, str]]
    # See `cells_digest`.
    config: NotRequired[str]
    arguments: NotRequired[Design | None]
    # In its place, releases up to 1.0.0 wrote each argument's values over all settings.
    design: NotRequired[dict[str, Any]]
    seeds: NotRequired[list[int]]
    true_variables: NotRequired[dict[str, list[str]]]
    samples: NotRequired[dict[str, SampleRecord]]
    printed: NotRequired[list[dict[str, str]]]


def upgraded(provenance: dict[str, Any]) -> Provenance:
    """Fill in what earlier releases did not record."""
    metrics = {
        name: {"timing": name == "runtime"} | about for name, about in provenance["metrics"].items()
    }
    absent: dict[str, Any] = {"data_notes": [], "records": {}}
    return cast(Provenance, absent | provenance | {"metrics": metrics})


def is_all_recorded(rows: list[RowRecord]) -> bool:
    return bool(rows) and all(row.get("recorded") == row["reps"] for row in rows)


def recorded_methods(rows: list[RowRecord]) -> list[str]:
    return list(dict.fromkeys(row["method"] for row in rows if "recorded" in row))


def cells_digest(config: Config) -> str:
    """Hash the keys of a config that say what was computed, and not how it is shown."""
    first = [config.get(key) for key in FIRST_KEYS.split()]
    later = [(key, config[key]) for key in LATER_KEYS.split() if key in config]
    return digest(first + later)


def environment(folder: Path) -> Environment:
    """Describe the software and the machine, with the commits of selbench and of the study."""
    versions = {"python": platform.python_version()}
    for name in LIBRARIES.split():
        versions[name] = next((d.version for d in importlib.metadata.distributions(name=name)), "")
    hardware = {"system": platform.platform(), "processor": _processor(), "cores": os.cpu_count()}
    return {
        "versions": versions,
        "commit": _commit(ROOT) if (ROOT / ".git").exists() else None,
        "study_commit": _commit(folder),
        "hardware": hardware,
    }


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(models, platform.processor() or platform.machine())


def _commit(folder: Path) -> str | None:
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        output = subprocess.check_output(command, cwd=folder, text=True, stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return None
    return output.strip()
