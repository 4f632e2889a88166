"""A finished run, as DataFrames."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from bench.compose.study import read_study
from bench.compose.yaml_files import Config
from bench.plan.paper import published_values
from bench.summarise.analysis import Analysis, with_axes
from bench.summarise.claims import COLUMNS as CLAIM_COLUMNS
from bench.summarise.compare import compare
from bench.summarise.paired import COLUMNS, MORE_COLUMNS, overall_standings
from bench.summarise.provenance import Provenance
from bench.summarise.selections import read_selections
from bench.summarise.summary import summarize
from dgps.sample import Sample


@dataclass(repr=False)
class Frames:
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
        In settings with a `level`, each method's error rate and whether it holds that level.
    comparison : DataFrame
        Each published value beside ours, with z and a verdict.
    claims : DataFrame
        Each claim with its verdict, its evidence, its statistic and the settings that were tested.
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
    provenance: Provenance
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
        return with_axes(paired[COLUMNS], self.analysis.rows).join(paired[MORE_COLUMNS])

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
        return compare(
            printed, analysis.as_published, rows, paper, analysis.timings, analysis.mean_only
        )

    @cached_property
    def claims(self) -> pd.DataFrame:
        asserted = [k for k, claim in enumerate(self.analysis.study.claims) if claim.expected]
        claims = self.analysis.statements.iloc[asserted]
        return claims[CLAIM_COLUMNS].reset_index(drop=True)

    @cached_property
    def analysis(self) -> Analysis:
        """The steps between the replicates and the frames. It is internal, and may change."""
        return Analysis(
            self.replicates, self.failures, self.config, read_study(self.config), self.provenance
        )


# The name that the pickles of the first release have.
Results = Frames
