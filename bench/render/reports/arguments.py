"""Tabulate a run's generators and methods, in rows that are true of every setting they name."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from bench.render.reports.scope import EVERYWHERE, Scopes
from bench.render.view import ResultsView
from bench.summarise.design import Design, Parts, as_text
from bench.summarise.provenance import RowRecord

CLASS = "_target_"
SETTINGS = "Settings"
ARGUMENTS = "Class and arguments"
# An argument with more values than this, which are no factor's levels, gets no row for each.
MOST_VALUES = 100


class Arguments:
    """The tables of a run's methods section."""

    def __init__(self, design: Design, rows: list[RowRecord], view: ResultsView) -> None:
        self._design = design
        self._view = view
        self._scopes = Scopes(rows, view)
        self._generators: dict[str, Parts] = {}
        self._methods: dict[str, dict[str, Parts]] = {}
        for row, (generator, method) in zip(rows, design["rows"], strict=True):
            self._generators[row["setting"]] = design["generators"][generator]
            self._methods.setdefault(row["method"], {})[row["setting"]] = design["methods"][method]

    def generators(self) -> pd.DataFrame:
        lines = [(path or "generator", *rest) for path, *rest in self._lines(self._generators)]
        return scoped_table(lines, ["Part", SETTINGS, ARGUMENTS])

    def methods(self) -> pd.DataFrame:
        lines = []
        for method, by_setting in self._methods.items():
            label = self._view.label("method", method)
            for path, *rest in self._lines(by_setting):
                lines.append((f"{label}: {path}" if path else label, *rest))
        return scoped_table(lines, ["Method", SETTINGS, ARGUMENTS])

    def classes(self, configs: list[Parts]) -> pd.DataFrame:
        """Quote the docstrings of the classes in these configs, where they have one."""
        names = dict.fromkeys(own[CLASS] for parts in configs for own in parts.values())
        described = [(name, self._design["descriptions"].get(name)) for name in names]
        lines = [(name, text) for name, text in described if text]
        return pd.DataFrame(lines, columns=["Class", "Description"])

    def _lines(self, by_setting: dict[str, Parts]) -> Iterator[tuple[str, str, str]]:
        """Give a path, settings and arguments, for one class of one part after another."""
        by_class: dict[str, dict[str, dict[str, dict[str, str]]]] = {}
        for setting, parts in by_setting.items():
            for path, arguments in parts.items():
                by_class.setdefault(path, {}).setdefault(arguments[CLASS], {})[setting] = arguments
        for path, classes in by_class.items():
            for name, arguments_in in classes.items():
                shared = self._shared_values(arguments_in)
                everywhere = tuple(arguments_in)
                common = ", ".join(shared.pop(everywhere, []))
                texts = {everywhere: f"{name} with {common}" if common else name}
                texts |= {settings: ", ".join(values) for settings, values in shared.items()}
                for settings, text in texts.items():
                    for scope in self._scopes.name(settings):
                        yield path, scope, text

    def _shared_values(self, arguments_in: dict[str, dict[str, str]]) -> dict[tuple, list[str]]:
        """Group texts such as "n = 100" by the settings in which they hold."""
        values_of: dict[str, dict[str, str]] = {}
        for setting, arguments in arguments_in.items():
            for name, value in arguments.items():
                if name != CLASS:
                    values_of.setdefault(name, {})[setting] = value
        shared: dict[tuple, list[str]] = {}
        for name, values in values_of.items():
            for value, settings in self._settings_by_value(values).items():
                shared.setdefault(tuple(settings), []).append(f"{name} = {value}")
        return shared

    def _settings_by_value(self, values: dict[str, str]) -> dict[str, list[str]]:
        by_value: dict[str, list[str]] = {}
        for setting, value in values.items():
            by_value.setdefault(value, []).append(setting)
        if len(by_value) == 1:
            return by_value
        levels = self._scopes.levels
        for factor in self._scopes.factors:
            if all(as_text(levels[s].get(factor)) == value for s, value in values.items()):
                return {f"the setting's {self._view.heading(factor)}": list(values)}
        if len(by_value) > MOST_VALUES:
            return {f"(one of {len(by_value):,} values, not listed here)": list(values)}
        return by_value


def released_arguments(values: dict[str, dict[str, list[str]]]) -> pd.DataFrame:
    """Tabulate what releases up to 1.0.0 kept: the values of each argument over all settings."""
    lines = []
    for owner, arguments in values.items():
        for key, texts in arguments.items():
            lines.append((owner, key or "class", "; ".join(texts)))
    return pd.DataFrame(lines, columns=["Part", "Argument", "Values"])


def scoped_table(lines: list[Any], headings: list[str]) -> pd.DataFrame:
    """Make a table, without its column of settings if every row holds in all."""
    table = pd.DataFrame(lines, columns=headings)
    return table.drop(columns=SETTINGS) if (table[SETTINGS] == EVERYWHERE).all() else table
