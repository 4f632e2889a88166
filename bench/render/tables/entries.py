"""A summary's numbers as the entries of a table, with the marks beside them and their legend."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bench.compose.schema import TableSpec
from bench.plan.dimensions import for_metric, is_percent
from bench.render import captions
from bench.render.tables import numbers
from bench.render.tables.table import Entry
from bench.render.view import ResultsView, keys
from bench.summarise.compare import DIFFERS
from bench.summarise.control import EXCEEDS, POWER
from bench.summarise.failures import KEYS
from bench.summarise.standings import LEADING
from bench.summarise.summary import groups

SPREADS = {
    "mcse": "Monte Carlo standard errors",
    "sd": "the standard deviations of the replicates",
    "robust_sd": "the robust standard deviations (IQR / 1.34) of the replicates",
}
# The interquartile range of a standard normal variable, as papers round it.
NORMAL_IQR = 1.34
EXCEEDS_MARK = "‡"
UNDEFINED = "–"


class Entries:
    """Formats a table's estimates, with the paper's values and the marks for the best.

    `summary` has the estimates as they are shown, with the columns `spread` and `is_leading`.
    """

    def __init__(self, view: ResultsView, spec: TableSpec, summary: pd.DataFrame) -> None:
        self.view = view
        self.spec = spec
        analysis = view.results.analysis
        factors = np.array([100 if is_percent(spec, name) else 1 for name in summary["metric"]])
        self.summary = summary.assign(
            estimate=factors * summary["estimate"],
            mcse=factors * summary["mcse"],
            spread=factors * _spreads(view, spec, summary),
            is_leading=spec.bold and np.isin(analysis.standings_of(summary), LEADING),
        )
        shown = self.summary[["estimate", "spread"]].to_numpy(float)
        self._decimals = {
            key: numbers.shared_decimals(*shown[rows].T)
            for key, rows in groups(summary, ["name", "statistic"])
        }
        control = analysis.control
        self._exceeding = set(keys(control[control["verdict"] == EXCEEDS], KEYS))
        self._printed = _printed_values(view)

    def label(self, name: str, value: Any) -> str:
        """Name one value of a dimension. A metric gets its own divisor, and its percent sign."""
        label = self.view.label(name, value)
        if name not in ("metric", "name"):
            return label
        if isinstance(self.spec.relative_to, dict):
            divisor = for_metric(self.spec.relative_to, value)
            if divisor:
                label += f" / {self.view.label('method', divisor)}"
        if is_percent(self.spec, value) and "%" not in label:
            label += " (%)"
        return label

    def of(self, row: Any) -> Entry:
        """Format one row of `summary`."""
        text, error = self._texts(row)
        unrounded = [row.estimate, row.mcse]
        if self.spec.spread != "mcse":
            unrounded.append(row.spread)
        entry = Entry(
            text, error, bold=row.is_leading, numbers=tuple(unrounded), failures=row.failures
        )
        printed = self._printed_value(row)
        if printed is None:
            return entry
        paper = printed.published
        if is_percent(self.spec, row.metric):
            paper = numbers.in_percent(paper)
        return replace(entry, paper=paper, differs=printed.verdict == DIFFERS)

    def _texts(self, row: Any) -> tuple[str, str]:
        """Write an estimate with its marks, and what stands in parentheses beside it."""
        if not row.reps and row.failures:
            return f"{row.failures} failed", ""
        if not row.reps and row.undefined:
            return UNDEFINED, ""
        digits = for_metric(self.spec.digits, row.metric)
        if digits is None:
            decimals = self._decimals[row.name, row.statistic]
            text, error = numbers.rounded(row.estimate, row.spread, decimals)
        else:
            text, error = numbers.fixed(row.estimate, row.spread, digits)
        beside = []
        if error and self.spec.errors != "none":
            beside.append(error)
        if (row.setting, row.method, row.metric) in self._exceeding:
            text += EXCEEDS_MARK
        if row.failures:
            text += "*"
            beside.append(f"{row.failures} failed")
        if row.undefined:
            beside.append(f"{row.undefined} undefined")
        return text, "; ".join(beside)

    def _printed_value(self, row: Any) -> Any:
        """Find the paper's value for a row. A paper may not say which statistic it prints."""
        for statistic in (row.statistic, "value"):
            key = row.setting, row.method, row.metric, statistic, row.relative_to, row.ratio
            if key in self._printed:
                return self._printed[key]
        return None

    def legend(self, part: pd.DataFrame, shown: pd.DataFrame | None = None) -> list[str]:
        """Explain the entries of one panel, of which only those `shown` may be in the table."""
        view = self.view
        shown = part if shown is None else shown
        estimates = f"Entries are {captions.estimates(part)}"
        if self.spec.errors != "none" and part["spread"].notna().any():
            estimates += f", with {SPREADS[self.spec.spread]} in parentheses"
        scope = captions.scope(view, self.spec, part)
        legend = [captions.sentences(scope, estimates, self._units(part))]
        failures = view.failures(part)
        if shown["is_leading"].any():
            best = "the best of those that fail least" if failures else "the best"
            legend.append(
                f"Bold: {best}, and the next best that a paired test cannot tell from it."
            )
            legend.append(captions.references(view, part))
        legend += self._on_levels(part)
        return list(filter(None, [*legend, failures]))

    def _units(self, part: pd.DataFrame) -> str:
        """Name the metrics in percent, if they make the panels and so have no heading to say it."""
        if not {"metric", "name"} & set(self.spec.panels):
            return ""
        in_percent = part[[is_percent(self.spec, metric) for metric in part["metric"]]]
        return "" if in_percent.empty else captions.said_of(self.view, in_percent, "in percent")

    def _on_levels(self, part: pd.DataFrame) -> list[str]:
        shown = keys(part, KEYS)
        rates = {key[2].upper() for key in shown if key in self._exceeding}
        notes = [f"{EXCEEDS_MARK} The {rate} exceeds the level." for rate in sorted(rates)]
        exceeding = {(setting, method) for setting, method, _ in self._exceeding}
        if any(metric in POWER and (s, method) in exceeding for s, method, metric in shown):
            notes.append("A method that exceeds the level cannot be best in power.")
        return notes


def _spreads(view: ResultsView, spec: TableSpec, summary: pd.DataFrame) -> np.ndarray:
    """Give what stands in parentheses beside each estimate."""
    if spec.spread == "mcse":
        return summary["mcse"].to_numpy()
    found = {}
    for statistic in summary["statistic"].unique():  # on which a ratio's divisor can depend
        replicates = view.replicates(replace(spec, statistic=statistic))
        # A metric that is one value over all replicates has no spread.
        replicates = replicates[~replicates["metric"].isin(view.results.analysis.mean_only)]
        values = replicates.groupby(KEYS)["value"]
        if spec.spread == "sd":
            spreads = values.std()
        else:
            spreads = (values.quantile(0.75) - values.quantile(0.25)) / NORMAL_IQR
        for key, spread in spreads[values.count() > 1].items():
            found[*key, statistic] = spread
    return np.array([found.get(key, np.nan) for key in keys(summary, [*KEYS, "statistic"])])


def _printed_values(view: ResultsView) -> dict[tuple, Any]:
    """File the comparisons with the paper's values under our own settings."""
    results = view.results
    ours = {(r["setting"], r["method"]): r["ours"] for r in results.provenance["paper_rows"]}
    found = {}
    for row in results.comparison.itertuples():
        setting = ours.get((row.setting, row.method))
        found[setting, row.method, row.metric, row.statistic, row.relative_to, row.ratio] = row
    return found
