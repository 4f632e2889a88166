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
class Task:
    """The jobs that still lack one replicate of the same data."""

    jobs: list[Job]
    replicate: int
    folder: str
    time_limit: float | None = None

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
    is_slip: bool = False
