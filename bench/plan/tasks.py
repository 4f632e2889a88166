"""The plain data that travels between the parent and the workers."""

from dataclasses import dataclass, field, replace
from typing import Any

# The entries of a cell's values that are no metrics.
WARNINGS = "warnings"
# The name of its loss.
LOSS = "loss"
# The CPU time that it took to draw, fit and measure.
SECONDS = "seconds"
# What it was seen to load beyond its key, if anything.
LOADED = "loaded"

# By entry, such as "file lib/helper.py", a hash or a version. `keys/loaded.py` makes them.
Loaded = dict[str, str]
# In place of a hash that nothing will ever match.
UNKNOWN = "unknown"


@dataclass(frozen=True)
class Reach:
    """How far a key has followed code that is not packaged."""

    has_users_code: bool = False
    # The user's modules that are in the key.
    modules: frozenset[str] = frozenset()
    # Some of that code looks things up by name.
    is_dynamic: bool = False

    def __or__(self, other: "Reach") -> "Reach":
        return Reach(
            self.has_users_code or other.has_users_code,
            self.modules | other.modules,
            self.is_dynamic or other.is_dynamic,
        )


@dataclass(frozen=True)
class Spec:
    """A config. Its recipe is the same on every machine, and its key adds the code that it runs."""

    key: str
    recipe: str = field(compare=False)
    config: dict[str, Any] = field(compare=False)
    reach: Reach = field(default=Reach(), compare=False)


@dataclass(frozen=True)
class MetricSpec:
    key: str
    label: str
    config: dict[str, Any] = field(compare=False)
    argument: str | None = None
    title: str = ""
    better: str | None = None
    needs: tuple[str, ...] = ()
    reads: str = "estimator"
    timing: bool = False
    uses_loss: bool = False
    # Its values of all replicates are combined, and only their mean has a meaning.
    mean_only: bool = False

    @property
    def is_users(self) -> bool:
        return not self.config["_target_"].startswith("bench.metrics.")


@dataclass(frozen=True)
class Job:
    """One method on one generator and seed. Rows with the same key share their results."""

    key: str
    recipe: str
    dgp: Spec
    method: Spec
    read: dict[str, Any]
    seed: int

    @property
    def data_recipe(self) -> str:
        return f"{self.dgp.recipe}-{self.seed}"


@dataclass(frozen=True)
class Code:
    """The code that a plan's keys stand for."""

    # By module, the hash of its file, and that of its code without comments and docstrings.
    modules: dict[str, tuple[str, str]] = field(default_factory=dict)
    libraries: dict[str, str] = field(default_factory=dict)
    # The user's modules, by their path in the study's folder.
    sources: dict[str, bytes] = field(default_factory=dict)
    # By module of the user's, its file as an entry of a `Loaded`.
    files: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Cell:
    """The metrics that a job lacks in one replicate, and its answer if that is stored."""

    job: Job
    metrics: list[MetricSpec]
    answer: bytes | None = None


@dataclass(frozen=True)
class Task:
    """The cells of one replicate of the same data."""

    cells: list[Cell]
    replicate: int
    folder: str
    time_limit: float | None = None
    code: Code = field(default_factory=Code)

    def one_by_one(self) -> list["Task"]:
        return [replace(self, cells=[cell]) for cell in self.cells]


@dataclass(frozen=True)
class Outcome:
    """One cell's values by metric key, and its answer if it was fitted; or why it has none."""

    key: str
    replicate: int
    values: dict[str, Any] = field(default_factory=dict)
    answer: bytes | None = None
    error: str | None = None
    traceback: str = ""
    # The error is a mistake in the user's code, which other replicates are likely to share.
    is_user_error: bool = False


def merge_values(stored: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """Add new values to a cell's. Those that it has never change."""
    warnings = dict.fromkeys([*stored.get(WARNINGS, ()), *new.get(WARNINGS, ())])
    merged = new | stored | {WARNINGS: list(warnings)}
    if LOADED in new and LOADED in stored:
        both = new[LOADED].keys() & stored[LOADED].keys()
        # Values from two versions of one file are those of neither.
        mixed = {entry: UNKNOWN for entry in both if new[LOADED][entry] != stored[LOADED][entry]}
        merged[LOADED] = new[LOADED] | stored[LOADED] | mixed
    return merged
