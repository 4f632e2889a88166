"""Every key that a study may have, with its default. docs/keys.md explains them."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from bench.compose.typecheck import Minimum, Pattern
from bench.errors import UsageError

Count = Annotated[int, Minimum(1)]
Digits = Annotated[int, Minimum(0)]
Positive = Annotated[float, Minimum(0, inclusive=False)]
STATISTIC = Pattern(
    r"mean|median|sd|q(?!00$)\d\d[1-9]?", "mean, median, sd or a quantile such as q05 or q90"
)
Statistic = Annotated[str, STATISTIC]
# Picks results by setting, method, metric, index or grid axis: each has a value or a list.
Where = dict[str, list[Any]]
# The values of `on_failure`, beside the label of a method to fall back on.
OWN, COMMON = "own", "common"
FIGURE_KINDS = (
    "box",
    "violin",
    "strip",
    "curve",
    "profile",
    "bars",
    "scatter",
    "heatmap",
    "nested",
)
# The palettes that survive printing without colour.
GREY = (["grey"], ["gray"])
Corner = Literal["upper left", "upper right", "lower left", "lower right"]
Legend = Literal["bottom", "top", "right", "inside", Corner, "none", True, False]


@dataclass(frozen=True)
class View:
    """What tables and figures share."""

    name: str = ""
    caption: str = ""
    metrics: list[str] = field(default_factory=list)
    where: Where = field(default_factory=dict)
    panels: list[str] = field(default_factory=list)
    statistic: Statistic | None = None
    # A key that can be a mapping holds for all metrics, or has a value for each that it names.
    relative_to: str | dict[str, str] | None = None
    ratio: Literal["of_estimates", "per_replicate"] = "of_estimates"


@dataclass(frozen=True)
class TableStyle:
    """The keys of a table that the study's `style.tables` can set for all."""

    bold: bool = True
    errors: Literal["auto", "beside", "below", "none"] = "auto"
    spread: Literal["mcse", "sd", "robust_sd"] = "mcse"
    bare: bool = False
    turn: bool = False
    # The size of a page's text, in inches. The defaults are those of LaTeX's class article.
    width: Annotated[float, Minimum(1)] = 4.77
    height: Annotated[float, Minimum(2)] = 7.6


@dataclass(frozen=True)
class TableSpec(TableStyle, View):
    kind: Literal["pivot", "ranking", "claims", "standing"] = "pivot"
    rows: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    statistics: list[Statistic] | dict[str, list[Statistic]] = field(default_factory=list)
    percent: list[str] | dict[str, bool] | bool = False
    digits: Digits | dict[str, Digits] | None = None
    top: Count = 10
    label: str = ""


@dataclass(frozen=True)
class Mark:
    x: list[float] = field(default_factory=list)
    y: list[float] = field(default_factory=list)
    diagonal: bool = False
    label: str = ""
    where: Where = field(default_factory=dict)


@dataclass(frozen=True)
class FigureStyle:
    """The keys of a figure that the study's `style` can set for all."""

    width: Annotated[float, Minimum(1)] | None = None
    height: Annotated[float, Minimum(1)] | None = None
    font: list[str] = field(default_factory=list)
    font_size: Annotated[float, Minimum(4)] = 9.0
    theme: Literal["ticks", "white", "whitegrid", "dark", "darkgrid"] | None = None
    palette: list[str] = field(default_factory=list)
    colors: dict[str, str] = field(default_factory=dict)
    legend: Legend = "bottom"
    svg: bool = False
    x_lim: list[float | None] = field(default_factory=list)
    y_lim: list[float | None] = field(default_factory=list)
    share_y: Literal["metric", "all", True, False] = False
    # Dimensions, or a number of panels.
    rows: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    letters: bool = False
    error_bars: Literal["se", "ci", "none"] = "se"
    marks: list[Mark] = field(default_factory=list)


@dataclass(frozen=True)
class FigureSpec(FigureStyle, View):
    # One of FIGURE_KINDS, or the import path of the user's function.
    kind: str = "box"
    x: str = ""
    y: list[str] = field(default_factory=list)
    loops: list[str] = field(default_factory=list)
    series: list[str] = field(default_factory=list)
    x_label: str = ""
    y_label: str = ""
    log: list[Literal["x", "y"]] | None = None
    outliers: bool = True
    traces: bool = False
    highlight: list[str] = field(default_factory=list)
    top: Count | None = None

    def is_log(self, axis: str) -> bool:
        """Say whether the figure asks for a logarithmic "x" or "y"."""
        return self.log is not None and axis in self.log


@dataclass(frozen=True)
class Style(FigureStyle):
    tables: TableStyle = field(default_factory=TableStyle)


@dataclass(frozen=True)
class Claim:
    text: str
    this: Where
    relation: Literal["below", "above", "similar", "not_below", "not_above"] = field(
        metadata={"key": "is"}
    )
    than: float | Where
    metric: list[str] = field(default_factory=list)
    where: Where = field(default_factory=dict)
    statistic: Statistic = "mean"
    times: float = 1.0
    margin: Annotated[float, Minimum(0)] = 0.0
    row: str = ""
    column: str = ""
    expected: bool | None = True
    own: bool = False


@dataclass(frozen=True)
class Cause:
    where: Where
    cause: str


@dataclass(frozen=True)
class Correction:
    where: Where
    correction: str


@dataclass(frozen=True)
class Paper:
    citation: str = ""
    exhibit: str | None = None
    file: str | None = None
    replicates: Count = 100
    causes: list[Cause] = field(default_factory=list)
    corrections: list[Correction] = field(default_factory=list)


@dataclass(frozen=True)
class Only:
    methods: list[str] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Target:
    se: Positive | None = None
    metrics: list[str] = field(default_factory=list)
    max_reps: Count = 1000


@dataclass(frozen=True)
class Limits:
    cells: Count = 2_000_000
    sample_gb: Positive | None = None


@dataclass(frozen=True)
class Varying:
    """The keys that a grid may change."""

    dgp: dict[str, Any] = field(default_factory=dict)
    methods: dict[str, dict[str, Any] | None] = field(default_factory=dict)
    params: dict[str, Any] = field(default_factory=dict)
    metrics: list[str | dict[str, Any]] = field(
        default_factory=lambda: ["psr", "fdr", "size", "runtime"]
    )
    seed: Annotated[int, Minimum(0)] = 0
    reps: Count = 100
    method_reps: dict[str, Count] = field(default_factory=dict)
    level: Positive | None = None
    level_of: Literal["fdr", "fwer"] = "fdr"
    as_published: bool = False

    def __post_init__(self) -> None:
        if self.level and self.level >= 1:
            raise UsageError(f"level must be below 1, as in 0.1 for 10%, not {self.level:g}")
        if self.level and self.level_of not in self.metrics:
            vars(self)["metrics"] = [*self.metrics, self.level_of]


@dataclass(frozen=True)
class Study:
    """The keys that hold for a whole study."""

    name: str = "study"
    title: str = ""
    notes: list[str] = field(default_factory=list)
    paper: Paper = field(default_factory=Paper)

    grid: list[dict[str, Any]] = field(default_factory=list)
    trials: Annotated[int, Minimum(1)] | None = None
    best: str | None = None
    sweeps: list[str] = field(default_factory=list)
    overrides: dict[str, Any] = field(default_factory=dict)
    preset: str | None = None
    presets: dict[str, dict[str, Any]] = field(default_factory=dict)
    only: Only = field(default_factory=Only)
    target: Target = field(default_factory=Target)

    # A run writes these two: the keys that overrides changed from those of `paper.file`'s study,
    # and the modules that hold a notebook's objects.
    paper_setup: dict[str, Any] = field(default_factory=dict)
    objects: dict[str, str] = field(default_factory=dict)

    folder: str | None = None
    out: str | None = None
    cache: str = "results/runs/cache"
    recorded: bool = False
    shard: str | None = None
    jobs: int = -1
    backend: Literal["loky", "dask"] = "loky"
    scheduler: str | None = None
    time_limit: Positive | None = None
    limits: Limits = field(default_factory=Limits)
    dry_run: bool = False

    on_failure: str = OWN
    statistics: list[Statistic] = field(default_factory=lambda: ["mean"])
    reference: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    math: bool = False
    style: Style = field(default_factory=Style)
    tables: list[TableSpec] = field(default_factory=list)
    figures: list[FigureSpec] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
