"""A finished run, as DataFrames."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from bench.compose.schema import Study
from bench.compose.study import read_study
from bench.compose.yaml_files import Config
from bench.plan.checks.views import check_fallback
from bench.plan.grid.by_setting import studies_by_setting
from bench.plan.paper import published_values
from bench.summarise.claims import check_claims
from bench.summarise.compare import compare
from bench.summarise.control import judge_levels
from bench.summarise.failures import counted_values
from bench.summarise.paired import COLUMNS, FAILURES, overall_standings, pair_methods
from bench.summarise.selections import read_selections
from bench.summarise.summary import summarize
from bench.summarise.variants import Variants
from dgps.sample import Sample


@dataclass(repr=False)
class Results:
    """What a study gave.

    Attributes
    ----------
    replicates : DataFrame
        One value a row: setting, method, replicate, metric, value, and the grid's axes.
    selections : DataFrame
        One selected variable a row: setting, method, replicate, variable and coef.
    summary : DataFrame
        Each statistic with its Monte Carlo standard error (`mcse`), the replicates behind it
        (`reps`), and the `failures`: cells that failed, and values that were NaN or infinite.
    paired : DataFrame
        Differences between methods on the same data, and each method's standing.
    variants : DataFrame
        The same between the variants of a method: the swept values of its own arguments.
    best : DataFrame
        With the key `best`, each method's best variant in each setting, and its estimate.
    standings : DataFrame
        Each method's wins, ties and losses over all settings, and its rank.
    control : DataFrame
        In settings with a `level`, each method's FDR and whether it holds that level.
    comparison : DataFrame
        Each published value beside ours, with z and a verdict.
    claims : DataFrame
        Each claim with its verdict and evidence.
    failures : DataFrame
        Each failed cell with its error and traceback.
    config, provenance : dict
        The content of config.yaml and provenance.json.
    folder : Path
        Where the run's files are.
    """

    replicates: pd.DataFrame
    failures: pd.DataFrame
    config: Config
    provenance: dict[str, Any]
    folder: Path

    def __repr__(self) -> str:
        recorded = ", with recorded values," if self.provenance.get("records") else ""
        return f"<Results of {self.analysis.study.name}{recorded} in {self.folder}>"

    @cached_property
    def selections(self) -> pd.DataFrame:
        return read_selections(self.folder, self.analysis.rows)

    def sample(self, setting: str, replicate: int) -> Sample:
        """Draw the data of one replicate again. This runs the study's code.

        Parameters
        ----------
        setting : str
            Its label, which is "default" in a study without a grid.
        replicate : int
            Its number, from 0.
        """
        from bench.summarise import lookup  # slow to import

        record = lookup.find_row(self.analysis.rows, setting, None, replicate)
        with lookup.open_cell(self.config, record, replicate) as (row, data):
            lookup.warn_if_changed(record, replicate, "data_key", row.job.dgp.key, "sample")
            return data.draw()[0]

    def estimator(self, setting: str, method: str, replicate: int) -> Any:
        """Fit the method of one cell again, with the same data and random numbers, and return it.

        Parameters
        ----------
        setting, method : str
            Their labels.
        replicate : int
            Its number, from 0.
        """
        from bench.summarise import lookup

        record = lookup.find_row(self.analysis.rows, setting, method, replicate)
        with lookup.open_cell(self.config, record, replicate) as (row, data):
            lookup.warn_if_changed(record, replicate, "key", row.job.key, "fit")
            return data.fit(row.job).estimator

    @cached_property
    def summary(self) -> pd.DataFrame:
        analysis = self.analysis
        summary = summarize(analysis.values, list(analysis.study.statistics), analysis.mean_only)
        return with_axes(summary, analysis.rows)

    @cached_property
    def paired(self) -> pd.DataFrame:
        paired = self.analysis.paired
        return with_axes(paired[COLUMNS], self.analysis.rows).join(paired[FAILURES[:2]])

    @cached_property
    def variants(self) -> pd.DataFrame:
        return self.analysis.variants.pairs()

    @cached_property
    def best(self) -> pd.DataFrame:
        return self.analysis.variants.best()

    @property
    def control(self) -> pd.DataFrame:
        return self.analysis.control

    @cached_property
    def standings(self) -> pd.DataFrame:
        return overall_standings(self.analysis.contest)

    @cached_property
    def comparison(self) -> pd.DataFrame:
        analysis, paper = self.analysis, self.analysis.study.paper
        own = self.provenance.get("printed")
        printed = pd.DataFrame(own) if own else published_values(paper.exhibit)
        rows = self.provenance["paper_rows"]
        return compare(printed, analysis.as_published, rows, paper, analysis.timings)

    @cached_property
    def claims(self) -> pd.DataFrame:
        asserted = [k for k, claim in enumerate(self.analysis.study.claims) if claim.expected]
        claims = self.analysis.statements.iloc[asserted]
        return claims.drop(columns="comparisons").reset_index(drop=True)

    @cached_property
    def analysis(self) -> "Analysis":
        """The steps between the replicates and the frames. It is internal, and may change."""
        return Analysis(
            self.replicates, self.failures, self.config, read_study(self.config), self.provenance
        )


@dataclass(frozen=True)
class Analysis:
    """What the frames of `Results`, and the tables and figures, are computed from."""

    replicates: pd.DataFrame
    failures: pd.DataFrame
    config: Config
    study: Study
    provenance: dict[str, Any]

    @cached_property
    def statements(self) -> pd.DataFrame:
        """The claims, and the statements that the paper denies or is silent on."""
        rows = self.provenance["paper_rows"] or self.rows
        complete = with_axes(pd.DataFrame(rows, columns=["setting", "method"]), rows)
        complete["fixed_axes"] = [row.get("fixed_axes", []) for row in rows]
        studies = studies_by_setting(self.config, self.study, ["claims"])
        ours = {
            row["setting"]: row.get("ours", row["setting"]) for row in rows if row.get("ours", 1)
        }
        by_setting = {label: studies[own].claims for label, own in ours.items() if own in studies}
        return check_claims(
            self.study,
            by_setting,
            self.as_published,
            axes_of(rows),
            complete,
            self.better,
            self.mean_only,
        )

    @cached_property
    def control(self) -> pd.DataFrame:
        return judge_levels(self.values, self.rows)

    @cached_property
    def paired(self) -> pd.DataFrame:
        return pair_methods(self.values, self.better, self.control)

    @cached_property
    def variants(self) -> Variants:
        return Variants(self.rows, self.values, self.better, self.control, self.study.best)

    @cached_property
    def contest(self) -> pd.DataFrame:
        """The comparisons behind the standings, in which a method's variants are no settings."""
        if self.variants.axes:
            return self.variants.contest()
        return self.paired.assign(owner=self.paired["method"])

    @property
    def mean_only(self) -> set[str]:
        """The labels of the metrics that are one value over all replicates."""
        return {
            name for name, about in self.provenance["metrics"].items() if about.get("mean_only")
        }

    @property
    def rows(self) -> list[dict]:
        """One record for each setting and method: its axes, replicates and warnings."""
        return self.provenance["rows"]

    @property
    def better(self) -> dict[str, str]:
        """Whether "lower" or "higher" is better, for each metric that says so."""
        metrics = self.provenance["metrics"].items()
        return {name: about["better"] for name, about in metrics if about["better"]}

    @property
    def timings(self) -> set[str]:
        """The labels of the metrics that measure time."""
        return {name for name, about in self.provenance["metrics"].items() if about.get("timing")}

    @cached_property
    def values(self) -> pd.DataFrame:
        """The replicates under the study's rule for failures, from which all else follows."""
        names = [(row["setting"], row["method"]) for row in self.rows]
        # The rule may have been edited in config.yaml since the run.
        check_fallback(self.study.on_failure, names)
        return counted_values(self.replicates, self.failures, self.rows, self.study.on_failure)

    @cached_property
    def as_published(self) -> pd.DataFrame:
        """The values of the rows that the paper describes, under the paper's labels."""
        if not (rows := self.provenance["paper_rows"]):
            return with_axes(self.values, self.rows)
        labels = pd.DataFrame(rows, columns=["setting", "method", "ours"]).dropna().astype(str)
        ours = self.values.rename(columns={"setting": "ours"})
        return with_axes(labels.merge(ours, on=["ours", "method"]).drop(columns="ours"), rows)


def axes_of(rows: list[dict]) -> list[str]:
    return list(dict.fromkeys(axis for row in rows for axis in row["axes"]))


def with_axes(frame: pd.DataFrame, rows: list[dict]) -> pd.DataFrame:
    """Add one column for each axis of the grid."""
    columns = {}
    for axis in axes_of(rows):
        values = pd.Series({row["setting"]: row["axes"].get(axis) for row in rows})
        if values.dtype == object:  # grids that give one axis numbers here and text there
            values = values.map(str, na_action="ignore")
        columns[axis] = frame["setting"].map(values)
    return frame.assign(**columns)
