"""A summary's numbers as the entries of a table: their digits, and the marks beside them."""

import math
from typing import Any

import pandas as pd

from bench.compose.schema import TableSpec
from bench.render import captions
from bench.render.tables.table import Entry
from bench.render.view import ResultsView, keys
from bench.summarise.compare import DIFFERS
from bench.summarise.control import EXCEEDS, FDR, POWER, exceeding
from bench.summarise.failures import KEYS

FIGURES = 3


class Entries:
    """Formats summary rows, with the paper's values and the marks for the best."""

    def __init__(self, view: ResultsView, spec: TableSpec, summary: pd.DataFrame) -> None:
        self.view, self.spec = view, spec
        results = view.results
        self.digits = {
            key: _shared_digits(own) for key, own in summary.groupby(["name", "statistic"])
        }
        paired = results.paired.drop_duplicates(KEYS)
        leading = paired[paired["standing"].isin(["best", "tied"])]
        # Where no method is behind the best, marking them all would only add ink.
        behind = paired[paired["standing"].isin(["worse", "unreliable", EXCEEDS])]
        decided = set(keys(behind, ["setting", "metric"]))
        self.leading = {key for key in keys(leading, KEYS) if (key[0], key[2]) in decided}
        self.over_level = exceeding(results.control)
        ours = {(r["setting"], r["method"]): r["ours"] for r in results.provenance["paper_rows"]}
        self.printed = {
            (ours.get((row.setting, row.method)), row.method, row.metric, row.statistic): row
            for row in results.comparison.itertuples()
            if not spec.relative_to
        }

    def of(self, row: Any) -> Entry:
        key = row.setting, row.method, row.metric
        if self.spec.digits is None:
            text, error = _rounded(row.estimate, row.mcse, self.digits[row.name, row.statistic])
        else:
            text, error = (number(value, self.spec.digits) for value in (row.estimate, row.mcse))
        error = "" if self.spec.errors == "none" else error
        if row.metric == FDR and row.method in self.over_level.get(row.setting, ()):
            text += "‡"
        if row.failures:
            count = f"{row.failures} failed"
            beside = "; ".join(filter(None, [error, count]))
            text, error = (f"{text}*", beside) if row.reps else (count, "")
        printed = self.printed.get((*key, row.statistic)) or self.printed.get((*key, "value"))
        return Entry(
            text=text,
            error=error,
            paper=printed.published if printed else "",
            bold=self.spec.bold and row.statistic == "mean" and key in self.leading,
            differs=bool(printed and printed.verdict == DIFFERS),
            numbers=(row.estimate, row.mcse),
            failures=row.failures,
        )

    def legend(self, part: pd.DataFrame, entries: list[Entry]) -> list[str]:
        estimates = f"Entries are {captions.estimates(part)}"
        if self.spec.errors != "none" and part["mcse"].notna().any():
            estimates += ", with Monte Carlo standard errors in parentheses"
        legend = [captions.sentences(captions.scope(self.view, self.spec, part), estimates)]
        failures = self.view.failures(part)
        if any(entry.bold for entry in entries):
            best = "the best of those that fail least" if failures else "the best"
            legend.append(f"Bold: {best}, and those a paired test cannot tell from it.")
        if any("‡" in entry.text for entry in entries):
            legend.append("‡ The FDR exceeds the level.")
        power = part[part["metric"].isin(POWER)].itertuples()
        if any(row.method in self.over_level.get(row.setting, ()) for row in power):
            legend.append("A method that exceeds the level cannot be best in power.")
        return [*legend, failures] if failures else legend


def number(value: float, digits: int) -> str:
    if math.isnan(value):
        return ""
    return f"{value:.2e}" if abs(value) >= 1e7 else f"{value:z.{digits}f}"


def _rounded(estimate: float, error: float, digits: int) -> tuple[str, str]:
    """Round to the metric's shared digits, unless they would hide what is known of an estimate."""
    hides_error = not round(error, digits) > 0
    if math.isfinite(estimate) and hides_error and round(estimate, digits) != estimate:
        digits = max(digits, min(_decimals(estimate, FIGURES), FIGURES))
        if round(estimate, digits) == 0 and abs(estimate) > 2 * error:
            return f"{estimate:.1e}", f"{error:.0e}"
    return number(estimate, digits), number(error, digits)


def _shared_digits(group: pd.DataFrame) -> int:
    """Choose decimals for three figures of a typical estimate, and one of a typical error."""
    wanted = []
    for column, figures in (("estimate", FIGURES), ("mcse", 1)):
        sizes = group[column].abs()
        if (sizes := sizes[(sizes > 0) & (sizes < math.inf)]).size:
            wanted.append(_decimals(sizes.median(), figures))
    return min(max(0, *wanted), wanted[0] + 1, 12) if wanted and wanted[0] >= 0 else 0


def _decimals(value: float, figures: int) -> int:
    return figures - 1 - math.floor(math.log10(abs(value)))
