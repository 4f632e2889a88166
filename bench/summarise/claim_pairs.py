"""Find the comparisons that a claim makes, and the settings that they cover."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from bench.compose.schema import Claim, Where
from bench.plan.dimensions import dimension, matches
from bench.plan.grid.axes import short_name
from bench.plan.grid.labels import show
from bench.prose import counted, listed
from bench.summarise.failures import KEYS

ROW = ["setting", "method"]
MOST_NAMED = 4


@dataclass(frozen=True)
class ClaimPairs:
    """Pairs up the results that claims name.

    `complete` has the setting, method, axes and any `fixed_axes` of every row that the claims may
    be about, and `values` the replicates of those that were run.
    """

    values: pd.DataFrame
    axes: list[str]
    complete: pd.DataFrame

    def of(self, claim: Claim) -> Iterator[tuple[str, pd.DataFrame]]:
        """Pair each result of `this` with each result of `than` that is otherwise the same."""
        common = claim.where
        if claim.metric:
            common = {"metric": claim.metric} | common
        this = self._picked(common | claim.this)
        varying = [this[name].nunique() > 1 for name in KEYS]
        if not isinstance(claim.than, dict):
            beside = this.assign(**{"value than": claim.than, "lost than": False})
            for key, pair in beside.groupby(KEYS, sort=False):
                yield _label(key, varying), pair
            return
        named = [*claim.this, *claim.than]
        joined = self._join(this, self._picked(common | claim.than), named, bool(claim.metric))
        own = [f"{key} of row" for key in KEYS]
        other = [f"{key} of row than" for key in KEYS]
        has_rivals = len(joined[other].drop_duplicates()) > len(joined[own].drop_duplicates())
        for names, pair in joined.groupby([*own, *other], sort=False):
            left, right = names[:3], names[3:]
            if left == right:
                continue
            label = _label(left, varying)
            if has_rivals:
                rival = " ".join(b for a, b in zip(left, right, strict=True) if a != b)
                label = f"{label} versus {rival}".strip()
            yield label, pair

    def absent_rows(self, claim: Claim) -> int:
        """Count the rows that the claim is about, and that were not run."""
        needed = self._rows_picked(claim.where | claim.this)
        if isinstance(claim.than, dict):
            needed = needed | self._rows_picked(claim.where | claim.than)
        ran = self.values[ROW].drop_duplicates().itertuples(index=False, name=None)
        wanted = self.complete.loc[needed, ROW].itertuples(index=False, name=None)
        return len(set(wanted) - set(ran))

    def scope(self, tested: set[str]) -> str:
        """Say which settings these are, by their labels or by the axes that confine them."""
        settings = self.complete.drop_duplicates("setting")
        own = settings[settings["setting"].isin(tested)]
        if len(own) == len(settings):
            return "the study's one setting" if len(own) == 1 else f"all {len(own):,} settings"
        count = f"{len(own):,} of the {counted(len(settings), 'setting')}"
        if own.empty:
            return count
        confined = []
        for axis in self.axes:
            levels = own[axis].dropna().unique().tolist()
            if 0 < len(levels) < settings[axis].nunique():
                name = short_name(axis, self.axes)
                # A user's label, such as R2=0.9, may repeat the name of its axis.
                values = [show(level).removeprefix(f"{name}=") for level in levels]
                confined.append(f"{name} {listed(values, 'or', MOST_NAMED)}")
        if len(own) <= 2 or not confined:
            return f"{count}: {listed(own['setting'], most=MOST_NAMED)}"
        return f"{count}, with {'; '.join(confined)}"

    def _picked(self, where: Where) -> pd.DataFrame:
        settings = self.complete.loc[self._rows_picked(where), "setting"]
        is_picked = matches(self.values, where, self.axes)
        return self.values[is_picked & self.values["setting"].isin(settings)]

    def _rows_picked(self, where: Where) -> np.ndarray:
        """Mask the matching rows, or only those whose grids vary the named axes, if any do."""
        where = {name: wanted for name, wanted in where.items() if name not in ("metric", "index")}
        named = {dimension(name, self.axes) for name in where}
        picked = matches(self.complete, where, self.axes)
        fixed_axes = self.complete.get("fixed_axes", [()])
        varied = picked & np.array([named.isdisjoint(fixed) for fixed in fixed_axes], bool)
        return varied if varied.any() else picked

    def _join(
        self, this: pd.DataFrame, than: pd.DataFrame, names: list[str], within_metrics: bool
    ) -> pd.DataFrame:
        """Join the two sides by replicate, and by each dimension that is not among the names."""
        named = {dimension(name, self.axes) for name in names}
        if "index" in named:
            named.add("metric")
        if "setting" in named:
            named.update(self.axes)
        same = [name for name in ["method", "metric", *self.axes] if name not in named]
        sides = [
            side.assign(**{f"{key} of row": side[key] for key in KEYS}) for side in (this, than)
        ]
        if "metric" in named and within_metrics:  # indices of one are not paired with another's
            sides = [side.assign(name=side["metric"].str.split("[").str[0]) for side in sides]
            same.append("name")
        return sides[0].merge(sides[1], on=[*same, "replicate"], suffixes=("", " than"))


def _label(key: tuple | list, varying: list[bool]) -> str:
    """Keep the parts of a result's name that tell it from the claim's others."""
    return " ".join(map(show, compress(key, varying)))
