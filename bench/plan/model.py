"""The plan of a run: its rows, and all that the later stages need to know of them."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bench.compose.schema import Study
from bench.compose.yaml_files import Config
from bench.plan.grid.expand import Setting
from bench.plan.keys.hashing import Hasher
from bench.plan.tasks import Job, MetricSpec
from bench.record import Record


@dataclass(frozen=True)
class Row:
    """One method in one setting."""

    setting: Setting
    method: str
    job: Job
    metrics: list[MetricSpec]
    reps: int
    # What the method, or an estimator inside it, adds to the paper that it cites.
    departures: list[str] = field(default_factory=list)
    # Its `fit`, or that of an estimator inside it, is given the true support.
    takes_truth: bool = False
    # The configs of the method and of the generator, with every default filled in.
    method_arguments: Config = field(default_factory=dict)
    dgp_arguments: Config = field(default_factory=dict)


@dataclass(frozen=True)
class Plan:
    config: Config
    study: Study
    rows: list[Row]
    # Why each setting without data, or optional method without its software, is left out.
    skipped: dict[str, str]
    # What the generators warned of, such as rows left out of a file.
    data_warnings: list[str]
    # What planning has already shown, such as options without effect.
    warnings: list[str]
    # By target, the first paragraph of its docstring.
    descriptions: dict[str, str]
    # By setting, the names of the true variables, where all replicates have the same few.
    true_variables: dict[str, list[str]]
    # What the rows' keys were made from.
    keys: Hasher
    # For each row of the paper's own study, our setting that has its config.
    paper_rows: list[dict[str, Any]]
    # The values in the study's `paper.file`.
    printed: list[dict[str, str]]
    # The records from which cells are taken, in the order of preference.
    records: list[Record]

    def writing_to(self, folder: Path) -> "Plan":
        return replace(self, study=replace(self.study, out=str(folder)))
