"""The packaged studies, and where a study's file is."""

import re
from pathlib import Path

import yaml

from bench.errors import UsageError, unknown

CONF = Path(__file__).resolve().parents[2] / "conf"
STUDIES = CONF / "study"


def study_names() -> list[str]:
    """List the packaged studies: tables before figures within each paper, and 2 before 10."""
    files = STUDIES.rglob("*.yaml")
    names = [file.relative_to(STUDIES).with_suffix("").as_posix() for file in files]
    return sorted(names, key=_order)


def _order(name: str) -> tuple:
    paper, _, exhibit = name.partition("/")
    is_table = exhibit.startswith("table")
    is_figure = exhibit.startswith("figure")
    padded = re.sub(r"\d+", lambda digits: digits[0].zfill(4), exhibit)
    return not exhibit, paper, not is_table, not is_figure, padded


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
