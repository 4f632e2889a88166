"""Use a stored cell only while all that it was seen to load is unchanged, and say why not."""

from collections import defaultdict
from typing import Any

from bench.plan.model import Plan
from bench.plan.tasks import LOADED, Outcome

NAMES_SHOWN = 3


class Reuse:
    """Judges a run's cells by what they loaded beyond their keys.

    Attributes
    ----------
    outdated : dict
        By the job's key, the stored replicates that cannot be used. The store must drop them.
    loaded : set of str
        The entries of all that the run's cells have loaded.
    """

    def __init__(self, plan: Plan) -> None:
        self._present = plan.keys.present
        self._methods = {row.job.key: row.method for row in plan.rows}
        self.outdated: dict[str, list[int]] = defaultdict(list)
        self.loaded: set[str] = set()
        # By method, the entries that have outdated its stored cells, and those of its new cells
        # that this machine does not have.
        self._changed: dict[str, set[str]] = defaultdict(set)
        self._unverified: dict[str, set[str]] = defaultdict(set)

    def is_current(self, values: dict[str, Any]) -> bool:
        return not self._present.changed(values.get(LOADED, {}))

    def usable(self, key: str, stored: dict[int, dict[str, Any]]) -> dict[int, dict[str, Any]]:
        """Pick those of a job's stored cells that the present code would give again."""
        kept = dict(stored)
        for replicate, values in stored.items():
            if LOADED not in values:
                continue
            if changed := self._present.changed(values[LOADED]):
                del kept[replicate]
                self.outdated[key].append(replicate)
                self._changed[self._methods[key]].update(changed)
            else:
                self.loaded.update(values[LOADED])
        return kept

    def check(self, outcome: Outcome) -> None:
        """Note it if a new cell has loaded something other than what this machine has."""
        loaded = outcome.values.get(LOADED, {})
        self.loaded.update(loaded)
        if changed := self._present.changed(loaded):
            self._unverified[self._methods[outcome.key]].update(changed)

    def unfollowed(self) -> dict[str, str]:
        """Say by method why its new cells may not be those of the present code."""
        return {
            method: f"its worker loaded {_listed(entries)}, which this machine cannot read or has "
            "in another version"
            for method, entries in self._unverified.items()
        }

    def warnings(self) -> list[str]:
        changed = [
            f"Stored cells of {method} were not used, since they may depend on {_listed(entries)}, "
            "and that has changed."
            for method, entries in self._changed.items()
        ]
        unfollowed = [
            f"The cells of {method} cannot be used again, since {why}."
            for method, why in self.unfollowed().items()
        ]
        return changed + unfollowed


def _listed(entries: set[str]) -> str:
    shown = ", ".join(f"the {entry}" for entry in sorted(entries)[:NAMES_SHOWN])
    hidden = len(entries) - NAMES_SHOWN
    return f"{shown} and {hidden} more" if hidden > 0 else shown
