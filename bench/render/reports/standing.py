"""Where one method stands among the others, in sentences."""

from collections.abc import Iterator

import pandas as pd

from bench.compose.schema import View
from bench.render.view import ResultsView
from bench.summarise.paired import overall_standings

NAMED_SETTINGS = 3


def standing_of(method: str, view: ResultsView) -> Iterator[str]:
    """Say where a method stands on the metrics of the study's own standings, or else on all."""
    metrics = [name for t in view.study.tables if t.kind == "standing" for name in t.metrics]
    paired = view.paired(View(metrics=metrics))
    paired = view.paired(View()) if paired.empty else paired
    standings = overall_standings(paired).dropna(subset="rank")
    if failures := view.failures(view.summary(View(where={"method": [method]}))):
        yield failures
    # Of a method's variants, the one that ranks highest speaks for it.
    entrants = standings["method"].isin(paired.loc[paired["owner"] == method, "method"])
    for line in standings[entrants].drop_duplicates("metric").itertuples():
        own = paired[(paired["method"] == line.method) & (paired["metric"] == line.metric)]
        own = own.assign(net=own["outcome"].map({"win": 1, "loss": -1}).fillna(0))
        field = (standings["metric"] == line.metric).sum()
        yield (
            f"{view.label('metric', line.metric)}: {line.method} ranks {line.rank} of {field}; "
            f"wins {line.wins}, ties {line.ties}, losses {line.losses}."
        )
        rivals, settings = (
            own.groupby(by, sort=False)["net"].sum() for by in ("versus", "setting")
        )
        for sign, against, where in ((1, "Ahead of", "wins"), (-1, "Behind", "loses")):
            if beaten := _leading(sign * rivals, len(rivals)):
                yield f"  {against} {', '.join(beaten)}."
            if len(settings) > 1 and (places := _leading(sign * settings, NAMED_SETTINGS)):
                count = f"{(sign * settings > 0).sum()} of {len(settings)} settings"
                yield f"  On balance it {where} in {count}, most in: {'; '.join(places)}."


def _leading(net: pd.Series, most: int) -> list[str]:
    return list(net[net > 0].nlargest(most).index)
