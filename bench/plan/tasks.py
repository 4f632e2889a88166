"""The plain data that travels between the parent and the workers."""

from dataclasses import dataclass, field, replace
from typing import Any

# The entries of a cell's values that hold its warnings, and the name of its loss.
WARNINGS, LOSS = "warnings", "loss"


@dataclass(frozen=True)
class Spec:
    """A config, identified by its fingerprint."""

    key: str
    config: dict[str, Any] = field(compare=False)


@dataclass(frozen=True)
class MetricSpec:
    key: str
    label: str
    config: dict[str, Any] = field(compare=False)
    argument: str | None = None
    title: str = ""
    better: str | None = None
    needs: tuple[str, ...] = ()
    keeps_largest_mean: bool = False

    @property
    def is_users(self) -> bool:
        return not self.config["_target_"].startswith("bench.metrics.")


@dataclass
class Job:
    """One method on one generator and seed. Rows with the same key share their results."""

    key: str
    dgp: Spec
    method: Spec
    read: dict[str, Any]
    seed: int
    metrics: list[MetricSpec]


@dataclass(frozen=True)
class Code:
    """The code that a plan's keys stand for."""

    # By module, the hash of its file, and that of its code without comments and docstrings.
    modules: dict[str, tuple[str, str]] = field(default_factory=dict)
    libraries: dict[str, str] = field(default_factory=dict)
    # The user's modules, by their path in the study's folder.
    sources: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Task:
    """The jobs that still lack one replicate of the same data."""

    jobs: list[Job]
    replicate: int
    folder: str
    time_limit: float | None = None
    code: Code = field(default_factory=Code)

    def one_by_one(self) -> list["Task"]:
        return [replace(self, jobs=[job]) for job in self.jobs]


@dataclass(frozen=True)
class Outcome:
    """One cell: its values by metric key, or why it has none."""

    key: str
    replicate: int
    values: dict[str, Any] = field(default_factory=dict)
    error: str | None = None
    traceback: str = ""
    # The fault is a slip in the user's code, which other replicates are likely to share.
    is_user_error: bool = False


def death(task: Task, cause: BaseException, may_be_late: bool) -> Outcome:
    """The outcome of a task's one cell, which has ended its worker."""
    error = "the worker died: a crash in compiled code, an exit, or too little memory"
    if may_be_late:
        error = f"the worker died, or was stopped at the time limit of {task.time_limit:g} s"
    return Outcome(task.jobs[0].key, task.replicate, {}, error, str(cause))
