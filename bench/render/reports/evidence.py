"""The tables behind a report's findings."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from bench.prose import statistic_name
from bench.render.reports.messages import comparison_text
from bench.render.view import ResultsView
from bench.summarise.compare import DIFFERS
from bench.summarise.control import EXCEEDS, HOLDS, INCONCLUSIVE
from bench.summarise.standings import BEST

# The ids of the tables in the page.
LEVELS = "levels"
BEST_VARIANTS = "best-variants"
PRINTED_VALUES = "printed-values"
# A browser is slow to lay out a longer table.
MOST_ROWS = 5000


@dataclass(frozen=True)
class Evidence:
    """A folded table of text, whose first two columns label its rows."""

    anchor: str
    title: str
    table: pd.DataFrame
    # The run's file that has all of its rows.
    file: str

    @property
    def shown(self) -> pd.DataFrame:
        return self.table.head(MOST_ROWS)


class Ranked(NamedTuple):
    """A method's result in one setting, and how it differs from the best there."""

    setting: str
    method: str
    statistic: str
    estimate: float
    standing: str
    difference: float = math.nan
    mcse: float = math.nan


def evidence(view: ResultsView) -> Iterator[Evidence]:
    results = view.results
    if len(results.comparison):
        printed = comparison_text(results.comparison)
        printed = printed.sort_values(
            "Verdict", key=lambda verdicts: verdicts != DIFFERS, kind="stable"
        )
        yield Evidence(
            PRINTED_VALUES, "Every published value beside ours", printed, "comparison.csv"
        )
    if len(results.control):
        yield Evidence(LEVELS, "Each error rate beside its level", _levels(view), "control.csv")
    if view.study.best:
        yield Evidence(BEST_VARIANTS, "The best variants", _best_variants(view), "best.csv")
    yield from _differences(view)


def ranked_results(view: ResultsView) -> dict[str, list[Ranked]]:
    """List by metric the results that were compared, but no error rate that has a level."""
    analysis = view.results.analysis
    variants = analysis.variants.table
    base_of = dict(zip(variants["setting"], variants["base"], strict=True))
    judged = {(base_of.get(row.setting), row.metric) for row in analysis.control.itertuples()}
    pairs = [
        row for row in analysis.contest.itertuples() if (row.setting, row.metric) not in judged
    ]
    best = {(row.setting, row.metric): row.method for row in pairs if row.standing == BEST}
    results: dict[str, dict[tuple[str, str], Ranked]] = {}
    for row in pairs:
        own = results.setdefault(row.metric, {})
        names = row.setting, row.method
        if row.versus == best.get((row.setting, row.metric)):
            own[names] = Ranked(
                *names, row.statistic, row.estimate, row.standing, row.difference, row.mcse
            )
        elif names not in own:
            own[names] = Ranked(*names, row.statistic, row.estimate, row.standing)
    return {metric: list(own.values()) for metric, own in results.items()}


def differences_anchor(view: ResultsView, metric: str) -> str:
    """Give the id of a metric's paired differences. Its name may hold any character."""
    metrics = list(view.results.analysis.contest["metric"].unique())
    return f"differences-{metrics.index(metric) + 1}"


def _levels(view: ResultsView) -> pd.DataFrame:
    order = {EXCEEDS: 0, INCONCLUSIVE: 1, HOLDS: 2}
    control = view.results.control
    control = control.sort_values(
        "verdict", key=lambda verdicts: verdicts.map(order), kind="stable"
    )
    columns = {
        "Rate": control["metric"].str.upper(),
        "Level": _numbers(control["level"], "g"),
        "Mean": _numbers(control["estimate"], ".3g"),
        "s.e.": _numbers(control["mcse"], ".2g"),
        "Verdict": control["verdict"],
    }
    return _labels(view, control).assign(**columns)


def _best_variants(view: ResultsView) -> pd.DataFrame:
    variants = view.results.analysis.variants
    choices = variants.choices.assign(setting=variants.choices["base"])
    columns = {
        "Variant": choices["variant"].mask(
            choices["control"] == EXCEEDS, "(each exceeds the level)"
        ),
        statistic_name(variants.choosing_statistic).capitalize(): _numbers(
            choices["estimate"], ".3g"
        ),
        "s.e.": _numbers(choices["mcse"], ".2g"),
        "Not shown to be worse": choices["tied"].map("; ".join),
    }
    return _labels(view, choices).assign(**columns)


def _differences(view: ResultsView) -> Iterator[Evidence]:
    """Set each method against the best of its setting, in a table for each metric."""
    for metric, results in ranked_results(view).items():
        statistic = statistic_name(results[0].statistic).capitalize()
        lines = [
            (
                view.label("setting", each.setting),
                view.label("method", each.method),
                _number(each.estimate, ".4g"),
                _number(each.difference, ".3g"),
                _number(each.mcse, ".2g"),
                each.standing,
            )
            for each in results
        ]
        headings = ["Setting", "Method", statistic, "Minus the best", "s.e.", "Standing"]
        table = pd.DataFrame(lines, columns=headings, dtype=object)
        title = f"{view.label('metric', metric)}: paired differences from the best method"
        yield Evidence(differences_anchor(view, metric), title, table, "paired.csv")


def _labels(view: ResultsView, rows: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for name in ("setting", "method"):
        labels = {value: view.label(name, value) for value in rows[name].unique()}
        columns[name.title()] = rows[name].map(labels)
    return pd.DataFrame(columns)


def _numbers(values: pd.Series, pattern: str) -> list[str]:
    return [_number(value, pattern) for value in values]


def _number(value: float, pattern: str) -> str:
    return "" if math.isnan(value) else format(value, pattern)
