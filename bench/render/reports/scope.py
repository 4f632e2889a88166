"""Name any set of a run's settings exactly, by the levels of the grid's factors."""

from collections.abc import Iterable, Iterator
from typing import Any

from bench.render.view import ResultsView
from bench.summarise.provenance import RowRecord

EVERYWHERE = "all"
# For some factors, some of their levels. It stands for each setting that has one level of each.
Condition = dict[str, list[Any]]


class Scopes:
    """The settings of a run, with their levels on each factor. None stands for no level."""

    def __init__(self, rows: list[RowRecord], view: ResultsView) -> None:
        self._view = view
        self.levels = {row["setting"]: row["axes"] for row in rows}
        self.factors = list(dict.fromkeys(name for row in rows for name in row["axes"]))
        combinations = {self._levels_of(setting, self.factors) for setting in self.levels}
        if len(combinations) < len(self.levels):  # then only their labels tell them apart
            self.levels = {label: {"setting": label} for label in self.levels}
            self.factors = ["setting"]
        self._settings_at: dict[tuple[str, Any], set[str]] = {}
        for setting, levels in self.levels.items():
            for factor in self.factors:
                self._settings_at.setdefault((factor, levels.get(factor)), set()).add(setting)

    def name(self, settings: Iterable[str]) -> list[str]:
        """Give texts such as "design: A, B; signal: weak", which together cover just these."""
        return [self._text(condition) for condition in self._conditions(list(settings))]

    def _conditions(self, settings: list[str]) -> Iterator[Condition]:
        condition = {
            factor: list(dict.fromkeys(self.levels[setting].get(factor) for setting in settings))
            for factor in self.factors
        }
        if self._count(condition) == len(settings):
            yield self._without_needless(condition, len(settings))
        else:
            for part in self._split(settings, condition):
                yield from self._conditions(part)

    def _count(self, condition: Condition) -> int:
        """Count the settings that meet a condition."""
        meeting = set(self.levels)
        for factor, levels in condition.items():
            meeting &= set().union(*(self._settings_at[factor, level] for level in levels))
        return len(meeting)

    def _without_needless(self, condition: Condition, count: int) -> Condition:
        """Drop each factor that rules out no further setting, the last ones first."""
        for factor in reversed(self.factors):
            others = {name: levels for name, levels in condition.items() if name != factor}
            if self._count(others) == count:
                condition = others
        return condition

    def _split(self, settings: list[str], condition: Condition) -> list[list[str]]:
        """Split by a factor, and keep together the levels that agree in all other factors."""
        for factor in condition:
            others = [name for name in self.factors if name != factor]
            by_level: dict[Any, list[str]] = {}
            for setting in settings:
                by_level.setdefault(self.levels[setting].get(factor), []).append(setting)
            parts: dict[frozenset, list[str]] = {}
            for own in by_level.values():
                rest = frozenset(self._levels_of(setting, others) for setting in own)
                parts.setdefault(rest, []).extend(own)
            if len(parts) > 1:
                return list(parts.values())
        raise AssertionError("settings that no factor splits are all combinations of their levels")

    def _levels_of(self, setting: str, factors: list[str]) -> tuple:
        return tuple(self.levels[setting].get(factor) for factor in factors)

    def _text(self, condition: Condition) -> str:
        view = self._view
        parts = []
        for factor, levels in condition.items():
            names = ("(none)" if level is None else view.label(factor, level) for level in levels)
            parts.append(f"{view.heading(factor)}: {', '.join(names)}")
        return "; ".join(parts) or EVERYWHERE
