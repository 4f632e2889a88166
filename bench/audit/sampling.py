"""Choose the cells that an audit computes again, at random and within a budget of time."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from random import Random
from typing import NamedTuple

from bench.audit.judging import FAILING, SKIPPED, Entry
from bench.summarise.lookup import as_worker

# Checks a study's next cells, unless they would take longer than the seconds that it is given.
Round = Callable[[float], list[Entry]]


class Pick(NamedTuple):
    setting: str
    method: str
    replicate: int
    seconds: float

    def __str__(self) -> str:
        return f"{self.setting}, {self.method}, replicate {self.replicate}"


class Sampler:
    """Shuffles each method's cells that fit its share of the time, or else takes its quickest."""

    def __init__(self, cells: Iterable[Pick], seconds: float, random: Random) -> None:
        by_method: dict[str, list[Pick]] = defaultdict(list)
        for pick in cells:
            by_method[pick.method].append(pick)
        self._queues = []
        for picks in by_method.values():
            limit = max(seconds / len(by_method), min(pick.seconds for pick in picks))
            queue = [pick for pick in picks if pick.seconds <= limit]
            random.shuffle(queue)
            self._queues.append(queue)

    def next_round(self, seconds_left: float) -> list[Pick]:
        """Take the next cell of each method, unless they would take too long."""
        picks = [queue.pop() for queue in self._queues if queue]
        return picks if sum(pick.seconds for pick in picks) <= seconds_left else []


def take_turns(studies: list[Round], seconds: float) -> Iterator[Entry]:
    """Go round the studies, and check one cell of each method a round, until time is up.

    A round that is begun is finished, and the first one is always begun.
    """
    deadline = time.monotonic() + seconds
    waiting = list(studies)
    has_begun = False
    with as_worker():
        while waiting:
            seconds_left = deadline - time.monotonic() if has_begun else float("inf")
            if seconds_left < 0:
                return
            check_round = waiting.pop(0)
            entries = check_round(seconds_left)
            yield from entries
            has_begun |= any(entry.cell for entry in entries)
            if entries and not any(entry.verdict in (*FAILING, SKIPPED) for entry in entries):
                waiting.append(check_round)
