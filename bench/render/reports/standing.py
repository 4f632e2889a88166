"""Where one method stands among the others, in sentences."""

from collections.abc import Iterator

import pandas as pd

from bench.compose.schema import View
from bench.prose import listed, statistic_name
from bench.render.view import ResultsView
from bench.summarise.paired import overall_standings, without_references

NAMED_SETTINGS = 3
NAMED_RIVALS = 10
# More newcomers than this share one line for each metric.
DETAILED = 3


def standings_of(newcomers: list[str], view: ResultsView) -> Iterator[str]:
    """Say where methods stand on the metrics of the study's own standings, or else on all."""
    if not newcomers:
        return
    metrics = [name for t in view.study.tables if t.kind == "standing" for name in t.metrics]
    paired = view.paired(View(metrics=metrics))
    if paired.empty:
        paired = view.paired(View())
    paired = without_references(paired)
    standings = overall_standings(paired).dropna(subset="rank")
    owners = dict(zip(paired["method"], paired["owner"], strict=True))
    standings = standings.assign(
        owner=standings["method"].map(owners),
        field=standings.groupby("metric")["method"].transform("size"),
    )
    # Of a method's variants, the one that ranks highest speaks for it.
    standings = standings[standings["owner"].isin(newcomers)].drop_duplicates(["metric", "owner"])
    if len(newcomers) > DETAILED:
        yield from _in_brief(standings, view)
        return
    for method in newcomers:
        own = standings[standings["owner"] == method]
        if len(own):
            yield f"Where {method} stands, by paired tests against each rival:"
            yield from _in_detail(method, own, paired, view)


def _in_brief(standings: pd.DataFrame, view: ResultsView) -> Iterator[str]:
    if len(standings):
        yield "Where the added methods rank, by paired tests. All ranks are in standings.csv:"
    for _, own in standings.groupby("metric", sort=False):
        first = own.iloc[0]
        ranks = listed((f"{n.method} ({n.rank})" for n in own.itertuples()), most=NAMED_RIVALS)
        measure = _measure(first["statistic"], first["metric"], view)
        yield f"{measure}, of {first['field']} methods: {ranks}."


def _in_detail(
    method: str, standings: pd.DataFrame, paired: pd.DataFrame, view: ResultsView
) -> Iterator[str]:
    failures = view.failures(view.summary(View(where={"method": [method]})))
    if failures:
        yield failures
    for line in standings.itertuples():
        yield (
            f"{_measure(line.statistic, line.metric, view)}: {line.method} ranks {line.rank} of "
            f"{line.field}; wins {line.wins}, ties {line.ties}, losses {line.losses}."
        )
        own = paired[(paired["method"] == line.method) & (paired["metric"] == line.metric)]
        net = own["outcome"].map({"win": 1, "loss": -1}).fillna(0)
        by_rival = net.groupby(own["versus"], sort=False).sum()
        by_setting = net.groupby(own["setting"], sort=False).sum()
        for sign, against, does in ((1, "Ahead of", "wins"), (-1, "Behind", "loses")):
            rivals = _leading(sign * by_rival)
            if rivals:
                yield f"  {against} {listed(rivals, most=NAMED_RIVALS)}."
            settings = _leading(sign * by_setting)
            if settings and len(by_setting) > 1:
                count = f"{len(settings)} of {len(by_setting)} settings"
                most = "; ".join(settings[:NAMED_SETTINGS])
                yield f"  On balance it {does} in {count}, most in: {most}."


def _measure(statistic: str, metric: str, view: ResultsView) -> str:
    return f"{view.label('metric', metric)}, by the {statistic_name(statistic)}"


def _leading(net: pd.Series) -> list[str]:
    return list(net[net > 0].sort_values(ascending=False, kind="stable").index)
