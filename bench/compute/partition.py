"""Divide the cells of a plan into shares of about equal cost, alike on every machine."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Self

from bench.compute.cells import Replicates
from bench.errors import UsageError
from bench.plan.model import Plan, Row


@dataclass(frozen=True)
class Share:
    """The `number`th of `count` shares, counted from 1."""

    number: int
    count: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text)
        if not (match and 1 <= int(match[1]) <= int(match[2])):
            raise UsageError(
                f"shard must be i/N with i from 1 to N, as in 3/20 for the third of twenty shares, "
                f"not {text!r}"
            )
        return cls(int(match[1]), int(match[2]))


def cells_of_share(plan: Plan, share: Share) -> Replicates:
    """List a share's cells. They depend on the study alone, and not on what is stored.

    As far as a fit's replicates divide evenly, replicate n goes to share n mod N. All shares
    then have the same mix of settings and methods, and draw each sample once. The replicates that
    are left over are dealt out in turn, with fits of like cost following each other.
    """
    fits: dict[tuple, list[Row]] = defaultdict(list)
    for row in plan.rows:
        job = row.job
        fits[job.method.recipe, _size(job.dgp.config), job.data_recipe].append(row)

    own: Replicates = defaultdict(set)
    position = share.number - 1
    dealt = 0
    for fit in sorted(fits):
        reps = max(row.reps for row in fits[fit])
        left_over = reps % share.count
        even = reps - left_over
        replicates = list(range(position, even, share.count))
        turn = (position - dealt) % share.count
        if turn < left_over:
            replicates.append(even + turn)
        dealt += left_over
        for row in fits[fit]:
            own[row.job.key].update(n for n in replicates if n < row.reps)
    return own


def _size(config: dict[str, Any]) -> int:
    """Multiply the numbers of rows and columns, as far as a generator's config gives them."""
    own = [config[key] for key in ("n", "p") if isinstance(config.get(key), int)]
    inner = [_size(part) for part in config.values() if isinstance(part, dict)]
    return math.prod(own + inner)
