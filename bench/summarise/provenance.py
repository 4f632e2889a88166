"""How a run came about, as provenance.json holds it."""

import importlib.metadata
import os
import platform
import subprocess
from pathlib import Path
from typing import Any, NotRequired, TypedDict

from bench.compose.modules import ROOT
from bench.compose.overrides import SETTING_KEYS
from bench.compose.yaml_files import Config
from bench.plan.keys.hashing import digest

FORMAT_VERSION = 1
LIBRARIES = "selbench numpy scipy scikit-learn numba pandas joblib hydra-core"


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
    # How many of its first replicates were recorded and not computed, and in which study's record.
    recorded: NotRequired[int]
    record: NotRequired[str]


def upgraded(provenance: dict[str, Any]) -> dict[str, Any]:
    """Fill in what earlier releases did not record."""
    metrics = {n: {"timing": n == "runtime"} | about for n, about in provenance["metrics"].items()}
    return {"data_notes": [], "records": {}} | provenance | {"metrics": metrics}


def is_all_recorded(rows: list[dict]) -> bool:
    return bool(rows) and all(row.get("recorded") == row["reps"] for row in rows)


def recorded_methods(rows: list[dict]) -> list[str]:
    return list(dict.fromkeys(row["method"] for row in rows if "recorded" in row))


def cells_digest(config: Config) -> str:
    """Hash the keys of a config that say what was computed, and not how it is shown."""
    return digest(
        [config.get(key) for key in (*SETTING_KEYS, "grid", "overrides", "preset", "trials")]
    )


def environment(folder: Path) -> dict[str, Any]:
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
