"""What a run found, in the sentences that open its report."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from bench.compose.schema import View
from bench.plan.dimensions import is_wanted
from bench.prose import counted, listed, statistic_name
from bench.render import captions
from bench.render.reports.evidence import (
    BEST_VARIANTS,
    LEVELS,
    Ranked,
    differences_anchor,
    ranked_results,
)
from bench.render.reports.messages import best_variants, exceeded_levels
from bench.render.view import ResultsView
from bench.summarise.control import EXCEEDS, INCONCLUSIVE, POWER
from bench.summarise.standings import (
    BEST,
    LEADING,
    REFERENCE,
    TIED,
    TRAILING,
    UNRANKED,
    UNRELIABLE,
    UNTESTED,
    WORSE,
)

MOST_METRICS = 4
MOST_METHODS = 4
BEHIND = (WORSE, UNRELIABLE, EXCEEDS)
# The metrics that a method can win by the size of its selection alone, and which size that takes.
ONE_SIDED = {
    **dict.fromkeys(["fdr", "fp", "fpr", "tn", "ppv", "fwer", "group_fdr"], "fewer"),
    **dict.fromkeys([*POWER, "fn", "group_psr"], "more"),
}


@dataclass(frozen=True)
class Finding:
    text: str
    # The id of the table in the report that shows it.
    evidence: str


def extent(view: ResultsView) -> str:
    """Count the methods, settings and replicates."""
    analysis = view.results.analysis
    table = analysis.variants.table
    methods = counted(table["method"].nunique(), "method")
    counts = table[table["count"] > 1].groupby("method", sort=False)["variant"].nunique()
    if len(counts):
        variants = listed(f"{count} variants of {method}" for method, count in counts.items())
        methods += f", with {variants},"
    settings = counted(table["base"].nunique(), "setting")
    replicates = captions.replicates(pd.DataFrame(analysis.rows, columns=["reps"]))
    text = f"The study ran {methods} in {settings}, on {replicates}."
    references = [view.label("method", m) for m in view.methods if m in analysis.references]
    if references:
        text += f" The rankings leave out {listed(references)}."
    return text


def findings(view: ResultsView) -> Iterator[Finding]:
    """Answer what the study asks by `level` and `best`, and then say which methods lead."""
    for text in exceeded_levels(view.results):
        yield Finding(text, LEVELS)
    yield from _undecided_levels(view)
    for text in best_variants(view):
        yield Finding(text, BEST_VARIANTS)
    yield from _leaders(view)


def _undecided_levels(view: ResultsView) -> Iterator[Finding]:
    """Name the methods of which the run cannot tell whether they hold the level."""
    for metric, control in view.results.control.groupby("metric", sort=False):
        undecided = control.loc[control["verdict"] == INCONCLUSIVE, "method"]
        if undecided.empty:
            continue
        has_one_setting = control["setting"].nunique() == 1
        totals = control["method"].value_counts()
        methods = []
        for method, count in undecided.value_counts().items():
            text = view.label("method", method)
            if not has_one_setting:
                text += f" in {count} of {counted(totals[method], 'setting')}"
            methods.append(text)
        subject = f"It is inconclusive whether the {str(metric).upper()} holds the level"
        named = methods[:MOST_METHODS]
        if len(methods) > MOST_METHODS:
            named.append(counted(len(methods) - MOST_METHODS, "other method"))
        yield Finding(f"{subject} for {listed(named)}.", LEVELS)


def _leaders(view: ResultsView) -> Iterator[Finding]:
    """Say which methods lead on the first few metrics, and name the other metrics."""
    compared = {metric: _compared(own) for metric, own in ranked_results(view).items()}
    metrics = _by_interest(view, [metric for metric, own in compared.items() if own])
    is_one_setting = view.results.analysis.variants.table["base"].nunique() == 1
    describe = _in_one_setting if is_one_setting else _across_settings
    for metric in metrics[:MOST_METRICS]:
        text = f"{view.label('metric', metric)}: {describe(view, compared[metric])}."
        size = _favoured_size(view, metric)
        if size:
            text += f" Selecting {size} columns favours this measure."
        yield Finding(text, differences_anchor(view, metric))
    others = metrics[MOST_METRICS:]
    if others:
        names = listed(view.label("metric", metric) for metric in others)
        anchor = differences_anchor(view, others[0])
        yield Finding(f"The methods are also compared on {names}.", anchor)


def _compared(results: list[Ranked]) -> list[Ranked]:
    """Keep the results that were tested. One alone in a setting was not compared with anything."""
    tested = [each for each in results if each.standing not in (UNTESTED, UNRANKED, REFERENCE)]
    counts = Counter(each.setting for each in tested)
    return [each for each in tested if counts[each.setting] > 1]


def _by_interest(view: ResultsView, measured: list[str]) -> list[str]:
    """Put first what the study's exhibits show, and among that, what no size of selection wins."""
    analysis = view.results.analysis
    exhibits: list[View] = [*view.study.tables, *view.study.figures]
    shown = [
        metric
        for spec in exhibits
        for name in spec.metrics or measured
        for metric in measured
        if is_wanted(metric, [name], "metric")
    ]

    def rank(metric: str) -> tuple[bool, ...]:
        return metric not in shown, metric in analysis.timings, bool(_favoured_size(view, metric))

    return sorted(dict.fromkeys([*shown, *measured]), key=rank)


def _favoured_size(view: ResultsView, metric: str) -> str | None:
    """Say whether selecting "more" or "fewer" wins a metric. A level bars that way to power."""
    if metric in POWER and len(view.results.control):
        return None
    return ONE_SIDED.get(metric)


def _in_one_setting(view: ResultsView, results: list[Ranked]) -> str:
    def named(*standings: str) -> str:
        chosen = [each for each in results if each.standing in standings]
        names = (f"{view.label('method', each.method)} ({each.estimate:.3g})" for each in chosen)
        return listed(names, most=MOST_METHODS)

    if not named(BEST):
        return "the methods exceed the level" if named(EXCEEDS) else "no method gave a value"
    text = f"{named(BEST)} has the best {statistic_name(results[0].statistic)}"
    if named(UNRELIABLE):
        text += " of the methods that fail least"
    if named(EXCEEDS):
        text += ", leaving out those that exceed the level"
    if named(TIED, TRAILING):
        text += f", but paired tests cannot tell it from {named(TIED, TRAILING)}"
    if named(WORSE):
        text += f". Tests rule out {named(WORSE)} as the best"
    return text


def _across_settings(view: ResultsView, results: list[Ranked]) -> str:
    text = f"by the {statistic_name(results[0].statistic)}, "
    settings = len({each.setting for each in results})
    decided = {each.setting for each in results if each.standing in BEHIND}
    if not decided:
        where = counted(settings, "setting")
        return f"{text}paired tests show no method to be behind the best, in {where}"
    if len(decided) < settings:
        text += f"paired tests show a difference in {len(decided):,} of {settings:,} settings. "
        text += "In those, "
    text += _count_leads(view, [each for each in results if each.setting in decided])
    if any(each.standing == EXCEEDS for each in results):
        text += ". A method does not count where it exceeds the level"
    return text


def _count_leads(view: ResultsView, results: list[Ranked]) -> str:
    """Count for the foremost methods the settings that they lead, of those that they ran in."""
    runs = Counter(each.method for each in results)
    leads = Counter(each.method for each in results if each.standing in LEADING)
    if not leads:
        return "no method is left to be the best"
    methods_with: dict[tuple[int, int], list[str]] = {}
    for method, led in leads.most_common():
        methods_with.setdefault((led, runs[method]), []).append(view.label("method", method))
    settings = len({each.setting for each in results})
    parts: list[str] = []
    for (led, ran), methods in list(methods_with.items())[:MOST_METHODS]:
        names = listed(methods, most=MOST_METHODS)
        verb, possessive = ("is", "its") if len(methods) == 1 else ("are", "their")
        share = f"{led:,} of" if ran == settings else f"{led:,} of {possessive}"
        if parts:
            parts.append(f"{names} in {share} {ran:,}")
        else:
            total = counted(ran, "setting")
            parts.append(f"{names} {verb} best or tied for best in {share} {total}")
    if len(methods_with) > MOST_METHODS:
        parts.append("no other in more")
    return "; ".join(parts)
