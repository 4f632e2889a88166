"""What a run found, in the sentences that open its report."""

from collections.abc import Iterator

import pandas as pd

from bench.compose.schema import View
from bench.render import captions
from bench.render.view import ResultsView
from bench.summarise.control import EXCEEDS, FDR
from bench.summarise.summary import summarize

MOST_METRICS = 3
MOST_METHODS = 4
MOST_BEST = 6
BEHIND = ["worse", "unreliable", EXCEEDS]


def extent(view: ResultsView) -> str:
    """Count the methods, settings and replicates."""
    rows, table = (
        pd.DataFrame(view.results.analysis.rows, columns=["reps"]),
        view.results.analysis.variants.table,
    )
    methods = captions.counted(table["method"].nunique(), "method")
    counts = table[table["count"] > 1].groupby("method", sort=False)["variant"].nunique()
    variants = captions.listed(f"{count} variants of {method}" for method, count in counts.items())
    methods += f", with {variants}," if variants else ""
    settings = captions.counted(table["base"].nunique(), "setting")
    return f"The study ran {methods} in {settings}, on {captions.replicates(rows)}."


def best_variants(view: ResultsView) -> Iterator[str]:
    """Name the best variants, in the first few settings."""
    if view.study.best is None:
        return
    best, variants = view.results.best, view.results.analysis.variants
    lines = [] if best.empty else zip(variants.chosen.itertuples(), best.itertuples(), strict=True)
    tuned = [(chosen, row) for chosen, row in lines if chosen.count > 1]
    for chosen, row in tuned[:MOST_BEST]:
        where = "" if row.setting == "default" else f" in {row.setting}"
        yield (
            f"The best variant of {view.label('method', row.method)}{where} is {chosen.variant}. "
            "On the replicates that had no part in the choice, its "
            f"{view.label('metric', variants.metric)} "
            f"is {row.estimate:.3g} (s.e. {row.mcse:.2g})."
        )
    if tuned[MOST_BEST:]:
        yield f"The other {len(tuned) - MOST_BEST} best variants are in best.csv."


def findings(view: ResultsView) -> Iterator[str]:
    """Say which methods lead on each metric, those of the study's own exhibits first."""
    yield from best_variants(view)
    analysis = view.results.analysis
    exhibits: list[View] = [*view.study.tables, *view.study.figures]
    shown = [metric for spec in exhibits for metric in spec.metrics]
    standings = analysis.contest.drop_duplicates(["setting", "method", "metric"])
    standings = standings[standings["standing"] != "untested"]
    has_level = standings["setting"].isin(view.results.control["setting"])
    standings = standings[~(has_level & (standings["metric"] == FDR))]
    is_plain = not analysis.variants.axes
    means = (
        view.summary(View(statistic="mean"))
        if is_plain
        else summarize(analysis.variants.entrant_values, ["mean"])
    )
    standings = standings.merge(means[["setting", "method", "metric", "estimate"]])
    # One method alone in a setting was not compared with anything.
    standings = standings[standings.groupby(["setting", "metric"])["method"].transform("size") > 1]
    metrics = [
        m for m in dict.fromkeys([*shown, *means["metric"]]) if m in set(standings["metric"])
    ]
    for metric in metrics[:MOST_METRICS]:
        own = standings[standings["metric"] == metric]
        describe = _across_settings if means["setting"].nunique() > 1 else _in_one_setting
        yield f"{view.label('metric', metric)}: {describe(view, own)}."


def _in_one_setting(view: ResultsView, standings: pd.DataFrame) -> str:
    def named(*kinds: str) -> str:
        rows = standings[standings["standing"].isin(kinds)].itertuples()
        return _some([f"{view.label('method', r.method)} ({r.estimate:.3g})" for r in rows])

    if not (best := named("best")):
        return "the methods exceed the level" if named(EXCEEDS) else "no method gave a value"
    failing = " of the methods that fail least" if named("unreliable") else ""
    text = f"{best} has the best mean{failing}{' within the level' if named(EXCEEDS) else ''}"
    if tied := named("tied"):
        text += f", but paired tests cannot tell it from {tied}"
    return f"{text}. It is ahead of {worse}" if (worse := named("worse")) else text


def _across_settings(view: ResultsView, standings: pd.DataFrame) -> str:
    decided = standings.loc[standings["standing"].isin(BEHIND), "setting"].unique()
    settings = captions.counted(standings["setting"].nunique(), "setting")
    if not len(decided):
        return f"paired tests show no method to be behind the best, in {settings}"
    own = standings[standings["setting"].isin(decided)]
    leads = own["standing"].isin(["best", "tied"]).groupby(own["method"], sort=False).sum()
    leads.index = [view.label("method", method) for method in leads.index]
    (first, most), *rest = (
        (list(leads.index[leads == count]), count) for count in sorted(set(leads), reverse=True)
    )
    text = f"{_some(first)} {'are' if first[1:] else 'is'} best or tied for best in {most}"
    if len(decided) == standings["setting"].nunique():
        text += f" of {settings}"
    else:
        text = f"methods differ in {len(decided)} of {settings}. Of these, {text}"
    others = (f"{_some(names)} in {count}" for names, count in rest[: MOST_METHODS - 1])
    return "; ".join([text, *others])


def _some(names: list[str]) -> str:
    rest = len(names) - MOST_METHODS
    return captions.listed([*names[:MOST_METHODS], f"{rest} others"] if rest > 1 else names)
