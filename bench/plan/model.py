"""What the planner hands on."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bench.compose.schema import Study
from bench.compose.yaml_files import Config
from bench.plan.cache import PlanCache
from bench.plan.grid.expand import Setting
from bench.plan.tasks import Code, Job, MetricSpec


@dataclass
class Row:
    """One method in one setting."""

    setting: Setting
    method: str
    job: Job
    metrics: list[MetricSpec]
    reps: int


@dataclass
class Plan:
    config: Config
    study: Study
    rows: list[Row] = field(default_factory=list)
    # Why each setting without data, or optional method without its software, is left out.
    skipped: dict[str, str] = field(default_factory=dict)
    # What the reader should know, such as rows left out of a file, or options without effect.
    data_notes: dict[str, None] = field(default_factory=dict)
    # Those of the notes that planning has already given as warnings.
    warned: list[str] = field(default_factory=list)
    # By target, the first paragraph of its docstring.
    descriptions: dict[str, str] = field(default_factory=dict)
    # By setting, the names of the true variables, where all replicates have the same few.
    true_variables: dict[str, list[str]] = field(default_factory=dict)
    user_files: set[Path] = field(default_factory=set)
    code: Code = field(default_factory=Code)
    memo: PlanCache = field(default_factory=PlanCache)
    # For each row of the paper's own study, our setting that has its config.
    paper_rows: list[dict[str, Any]] = field(default_factory=list)

    def writing_to(self, folder: Path) -> "Plan":
        return replace(self, study=replace(self.study, out=str(folder)))
