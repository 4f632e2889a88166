"""Turn a config into the rows of results that it asks for, and the jobs that give them."""

import sys
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from bench.compose.modules import modules_of
from bench.compose.objects import install
from bench.compose.schema import Study, Varying
from bench.compose.study import Composition
from bench.compose.yaml_files import Config
from bench.errors import UsageError, first_line
from bench.metrics import packaged_metrics
from bench.plan.arguments import (
    AS_PUBLISHED,
    LEVEL_ARGUMENT,
    declared_arguments,
    defaults_in,
    method_arguments,
    published,
    sharing_fit,
    with_argument,
    with_defaults,
)
from bench.plan.as_built import as_built
from bench.plan.cache import PlanCache
from bench.plan.checks.grid import check_grid
from bench.plan.checks.metrics import check_best, check_columns, check_labels, lacks, metric_spec
from bench.plan.checks.targets import (
    check_arguments,
    check_method,
    checked_generator,
    describe,
    method_facts,
)
from bench.plan.checks.unused import replaced_files, unused_keys
from bench.plan.checks.views import check_fallback, check_kinds, check_references, check_views
from bench.plan.grid.choose import choose_settings, chosen_methods, reps_of
from bench.plan.grid.expand import Setting, expand_grid
from bench.plan.instantiate import Declarations, targets_in
from bench.plan.keys.hashing import FITTING, Hasher, digest
from bench.plan.keys.session import changed_in_session
from bench.plan.model import Plan, Row
from bench.plan.paper import match_paper, papers_settings
from bench.plan.printed_values import users_values
from bench.plan.tasks import Job, MetricSpec, Spec
from bench.plan.truth import true_variables
from bench.record import read_record, recorded_studies
from dgps.errors import DataNotSuppliedError
from methods.core.warnings import IdleOptionWarning


def make_plan(composition: Composition, planner: "Planner | None" = None) -> Plan:
    """Check everything that can be checked without drawing data, and give each job its key."""
    config = composition.config
    study = composition.study
    settings = expand_grid(config, study)
    chosen = choose_settings(settings, study)
    install(study.objects)
    imported = dict(sys.modules)
    with modules_of(Path(study.folder or ".")):
        planner = planner or Planner(study)
        for setting in chosen:
            try:
                planner.add(setting)
            except DataNotSuppliedError as error:
                planner.skipped[setting.label] = str(error)
    rows = planner.rows
    skipped = planner.skipped
    messages = [
        *check_grid(chosen, settings),
        *unused_keys(config, study, chosen),
        *replaced_files(study),
        *planner.finish(),
        *changed_in_session(planner.keys.code, imported),
    ]
    axes = list(dict.fromkeys(axis for setting in settings for axis in setting.axes))
    check_views(study, axes, {spec.label for row in rows for spec in row.metrics})
    check_references(study, [label for setting in settings for label in setting.config.methods])
    check_kinds(study)
    messages += check_best(study, rows)
    check_fallback(study.on_failure, [(row.setting.label, row.method) for row in rows])
    papers = papers_settings(config, study)
    recorded = recorded_studies() if study.recorded else []
    plan = Plan(
        config,
        study,
        rows,
        skipped,
        planner.data_warnings,
        list(dict.fromkeys(messages)),
        planner.descriptions,
        planner.true_variables,
        planner.keys,
        match_paper(study, papers, rows, skipped),
        users_values(study, papers, rows),
        [read_record(name) for name in sorted(recorded, key=lambda name: name != study.name)],
    )
    for message in plan.warnings:
        warnings.warn(message, IdleOptionWarning, stacklevel=3)
    return plan


class Planner:
    """Collects the rows of one setting after another."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.folder = Path(study.folder or ".")
        self.keys = Hasher(self.folder, PlanCache(study.cache))
        self.rows: list[Row] = []
        self.skipped: dict[str, str] = {}
        self.data_warnings: list[str] = []
        self.descriptions: dict[str, str] = {}
        self.true_variables: dict[str, list[str]] = {}
        self._specs: dict[str, Spec] = {}
        self._metrics: dict[str, MetricSpec] = {}
        # By target, its default arguments.
        self._defaults: dict[str, Config] = {}
        # By method and sentence, the settings in which an option has no effect.
        self._idle: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._lacking: dict[str, set[str | None]] = defaultdict(set)
        # One generator at a time, since each may hold a data set.
        self._last_dgp: Spec | None = None
        self._last_generator: Any = None
        # By the number of modules that have been read, the hash of their files.
        self._files_read: dict[int, str] = {}

    def add(self, setting: Setting) -> None:
        dgp = self._spec(setting.config.dgp, "dgp")
        generator = self._generator(dgp, _place("dgp", setting))
        declared = Declarations.of(generator)
        if names := true_variables(generator):
            self.true_variables[setting.label] = names
        metrics = self.metrics(setting, declared)
        dgp_arguments = as_built(with_defaults(dgp.config, self._defaults), dgp.config, generator)
        if not self.descriptions.keys() >= set(targets_in(dgp_arguments)):
            self.descriptions |= describe(dgp_arguments)
        for label, given in chosen_methods(setting, self.study).items():
            try:
                row = self._row(setting, label, given, dgp, declared)
            except UsageError as error:
                if not (given.get("_optional_") and isinstance(error.__cause__, ImportError)):
                    raise
                self.skipped[label] = first_line(error.__cause__)
                continue
            self.rows.append(replace(row, metrics=metrics, dgp_arguments=dgp_arguments))

    def metrics(self, setting: Setting, declared: Declarations) -> list[MetricSpec]:
        """List a setting's metrics, with the one by which `best` chooses."""
        specs = [self._metric(entry, declared) for entry in setting.config.metrics]
        best = self.study.best
        if best in packaged_metrics() and all(spec.label != best for spec in specs):
            specs.append(self._metric(str(best), declared))
        return specs

    def finish(self) -> list[str]:
        """Refuse what no single setting shows, and give the warnings."""
        for label, reasons in self._lacking.items():
            if None not in reasons:
                raise UsageError(f"the metric {label} needs {reasons.pop()}")
        if not (self.rows or self.skipped):
            raise UsageError("nothing to run: no chosen setting has a chosen method")
        check_labels([row.metrics for row in self.rows])
        return [*self._idle_options(), *self.keys.warnings]

    def _idle_options(self) -> Iterator[str]:
        """Name each option that has no effect, and its settings unless those are all."""
        rows_of = Counter(row.method for row in self.rows)
        for (method, sentence), settings in self._idle.items():
            where = method
            if len(settings) < rows_of[method]:
                where += f" in {settings[0]}"
                if len(settings) > 1:
                    where += f" and {len(settings) - 1} more settings"
            yield f"{where}: {sentence.removesuffix('.')}."

    def _generator(self, dgp: Spec, where: str) -> Any:
        if self._last_dgp is not dgp:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                self._last_generator = checked_generator(dgp.config, where, self.study.limits)
            self._last_dgp = dgp
            self.data_warnings += [str(warning.message) for warning in caught]
        return self._last_generator

    def _row(
        self, setting: Setting, label: str, given: Config, dgp: Spec, declared: Declarations
    ) -> Row:
        """Check a method and key its job."""
        name = f"methods.{label}"
        where = _place(name, setting)
        given = self._complete(given, setting.config, name)
        config = _without(given, "_optional_")
        fitted = self._spec(_without(config, "_read_"), name)
        whole = self.keys.identify(config)
        for sentence in self._check(whole, given, declared, where):
            self._idle[label, sentence].append(setting.label)

        seed = setting.config.seed
        parts = [self.keys.identify(FITTING), dgp, whole]
        key = self.keys.combine(parts, seed, label=f"{self.study.name}: {label}")
        recipe = digest(dgp.recipe, whole.recipe, seed)
        return Row(
            setting,
            label,
            Job(key, recipe, dgp, fitted, config.get("_read_") or {}, seed),
            metrics=[],
            reps=reps_of(setting, label),
            method_arguments=method_arguments(config, self._defaults),
            **self._cached(whole, "facts", lambda: method_facts(config, where)),
        )

    def _complete(self, config: Config, keys: Varying, where: str) -> Config:
        """Give a method the study's keys, and let what it reads after `fit` share one fit."""

        def arguments_of(target: str) -> dict[str, list[str]]:
            bare = self._spec({"_target_": target}, where)
            return self._cached(bare, "declared", lambda: declared_arguments(target))

        own = arguments_of(config["_target_"])
        if keys.level and keys.level_of == "fdr" and LEVEL_ARGUMENT in own["takes"]:
            config = with_argument(config, LEVEL_ARGUMENT, keys.level)
        if keys.as_published:
            config = published(config, lambda name: AS_PUBLISHED in arguments_of(name)["takes"])
        return sharing_fit(config, own["read_after_fit"])

    def _spec(self, config: Config, where: str) -> Spec:
        if "_target_" not in config:
            raise UsageError(f"{where} needs a _target_: the class to use")
        text = repr(config)
        if text not in self._specs:
            spec = self.keys.identify(config)
            self._cached(spec, "arguments", lambda: check_arguments(config, where, self.folder))
            self.descriptions |= self._cached(spec, "about", lambda: describe(config))
            self._defaults |= self._cached(spec, "defaults", lambda: defaults_in(config))
            self._specs[text] = spec
        return self._specs[text]

    def _check(self, spec: Spec, config: Config, declared: Declarations, where: str) -> list[str]:
        """Check a method, and give a sentence for each of its options that has no effect."""
        if config.get("_optional_"):  # whether its software is there has to be seen afresh
            return check_method(config, declared, where)
        data = declared.n, declared.p, declared.n_val, declared.family
        return self._cached(spec, data, lambda: check_method(config, declared, where))

    def _cached(self, spec: Spec, question: Any, compute: Callable[[], Any]) -> Any:
        # A key leaves out defaults, docstrings and messages, so the config and files go with it.
        modules = self.keys.code.modules
        if len(modules) not in self._files_read:
            self._files_read[len(modules)] = digest(str(self.folder), modules)
        facts = question, spec.key, repr(spec.config), self._files_read[len(modules)]
        return self.keys.remembered(facts, compute)

    def _metric(self, entry: str | Config, declared: Declarations) -> MetricSpec:
        text = repr(entry)
        if text not in self._metrics:
            self._metrics[text] = metric_spec(entry, self.folder, self.keys)
            self.descriptions |= describe(self._metrics[text].config)
        spec = self._metrics[text]
        check_columns(spec, declared)
        self._lacking[spec.label].add(lacks(spec, declared))
        return spec


def _place(key: str, setting: Setting) -> str:
    """Name a key for a message, with its setting if the study has several."""
    return key if setting.label == "default" else f"{key} ({setting.label})"


def _without(config: Config, key: str) -> Config:
    return {name: item for name, item in config.items() if name != key}
