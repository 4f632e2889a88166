"""The packaged studies, and where a study's file is."""

import re
from pathlib import Path

import yaml

from bench.errors import UsageError, unknown

CONF = Path(__file__).resolve().parents[2] / "conf"
STUDIES = CONF / "study"


def study_names() -> list[str]:
    """List the packaged studies: tables before figures within each paper, and 2 before 10."""

    def order(name: str) -> tuple:
        paper, _, exhibit = name.partition("/")
        kind = 0 if exhibit.startswith("table") else 1 if exhibit.startswith("figure") else 2
        return not exhibit, paper, kind, re.sub(r"\d+", lambda digits: digits[0].zfill(4), exhibit)

    files = STUDIES.rglob("*.yaml")
    return sorted((f.relative_to(STUDIES).with_suffix("").as_posix() for f in files), key=order)


def study_title(name: str) -> str:
    return yaml.safe_load((STUDIES / f"{name}.yaml").read_bytes()).get("title", "")


def locate_study(study: str | Path) -> tuple[str, Path]:
    """Find the name and the file of a packaged study or of a user's YAML file."""
    path = Path(study).expanduser()
    if path.is_file():
        return path.stem, path.resolve()
    if str(study) in study_names():
        return str(study), STUDIES / f"{study}.yaml"
    if path.suffix.lower() in {".yaml", ".yml"}:
        raise UsageError(f"there is no study file {study}")
    raise unknown("study", study, study_names())
