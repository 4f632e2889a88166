"""Turn a config into the rows of results that it asks for, and the jobs that give them."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bench.compose.modules import modules_of
from bench.compose.objects import install
from bench.compose.schema import Study
from bench.compose.study import Composition
from bench.compose.yaml_files import Config
from bench.errors import UsageError, first_line
from bench.metrics import packaged_metrics
from bench.plan.arguments import complete, inspect_target
from bench.plan.cache import PlanCache
from bench.plan.checks.levels import check_levels
from bench.plan.checks.metrics import check_best, check_columns, check_labels, lacks, metric_spec
from bench.plan.checks.targets import check_arguments, check_method, checked_generator, describe
from bench.plan.checks.unused import replaced_files, unused_keys
from bench.plan.checks.views import check_fallback, check_kinds, check_references, check_views
from bench.plan.grid.choose import choose_settings, chosen_methods, reps_of
from bench.plan.grid.expand import Setting, expand_grid
from bench.plan.instantiate import Declarations
from bench.plan.keys.hashing import FITTING, Hasher, digest
from bench.plan.model import Plan, Row
from bench.plan.paper import match_paper, papers_settings, users_values
from bench.plan.tasks import Job, MetricSpec, Spec
from bench.plan.truth import true_variables
from bench.record import read_record, recorded_studies
from dgps.errors import DataNotSuppliedError
from methods.core.warnings import IdleOptionWarning


def make_plan(composition: Composition, planner: "Planner | None" = None) -> Plan:
    """Check everything that can be checked without drawing data, and give each job its key."""
    config, study = composition.config, composition.study
    settings = expand_grid(config, study)
    chosen = choose_settings(settings, study)
    install(study.objects)
    with modules_of(Path(study.folder or ".")):
        planner = planner or Planner(study)
        for setting in chosen:
            try:
                planner.add(setting)
            except DataNotSuppliedError as error:
                planner.skipped[setting.label] = str(error)
    rows, skipped = planner.rows, planner.skipped
    messages = [
        *check_levels(chosen, settings),
        *unused_keys(config, study, chosen),
        *replaced_files(study),
        *planner.finish(),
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
        self.study, self.folder = study, Path(study.folder or ".")
        self.keys = Hasher(self.folder, PlanCache(study.cache))
        self.rows: list[Row] = []
        self.skipped: dict[str, str] = {}
        self.data_warnings: list[str] = []
        self.descriptions: dict[str, str] = {}
        self.true_variables: dict[str, list[str]] = {}
        self._specs: dict[str, Spec] = {}
        self._metrics: dict[str, MetricSpec] = {}
        # By method and sentence, the settings in which an option has no effect.
        self._idle: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._lacking: dict[str, set[str | None]] = defaultdict(set)
        # One generator at a time, since each may hold a data set.
        self._last: tuple[Any, Any] = None, None

    def add(self, setting: Setting) -> None:
        context = "" if setting.label == "default" else f" ({setting.label})"
        dgp, seed = self._spec(setting.config.dgp, "dgp"), setting.config.seed
        if self._last[0] is not dgp:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                self._last = dgp, checked_generator(dgp.config, f"dgp{context}", self.study.limits)
            self.data_warnings += [str(warning.message) for warning in caught]
        declared = Declarations.of(self._last[1])
        if names := true_variables(self._last[1]):
            self.true_variables[setting.label] = names
        metrics = self.metrics(setting, declared)
        for label, given in chosen_methods(setting, self.study).items():
            given = self._complete(given, setting.config.level, f"methods.{label}")
            config = {key: item for key, item in given.items() if key != "_optional_"}
            fitted = {key: item for key, item in config.items() if key != "_read_"}
            method, reading = self._spec(fitted, f"methods.{label}"), self.keys.identify(config)
            try:
                idle = self._check(reading, given, declared, f"methods.{label}{context}")
            except UsageError as error:
                if not (given.get("_optional_") and isinstance(error.__cause__, ImportError)):
                    raise
                self.skipped[label] = first_line(error.__cause__)
                continue
            for sentence in idle:
                self._idle[label, sentence].append(setting.label)
            parts = [self.keys.identify(FITTING), dgp, reading]
            key = self.keys.combine(parts, seed, label=f"{self.study.name}: {label}")
            recipe = digest(dgp.recipe, reading.recipe, seed)
            job = Job(key, recipe, dgp, method, config.get("_read_") or {}, seed)
            self.rows.append(Row(setting, label, job, metrics, reps_of(setting, label)))

    def metrics(self, setting: Setting, declared: Declarations) -> list[MetricSpec]:
        """List a setting's metrics, with the one by which `best` chooses."""
        specs, best = [self._metric(e, declared) for e in setting.config.metrics], self.study.best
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
        rows, messages = Counter(row.method for row in self.rows), []
        for (method, sentence), labels in self._idle.items():
            more = f" and {len(labels) - 1} more settings" if labels[1:] else ""
            where = "" if len(labels) == rows[method] else f" in {labels[0]}{more}"
            messages.append(f"{method}{where}: {sentence.removesuffix('.')}.")
        return [*messages, *self.keys.warnings]

    def _complete(self, config: Config, level: float | None, where: str) -> Config:
        """Give a method the level, and let the arguments that it reads after `fit` share a fit."""
        bare = self._spec({key: config[key] for key in ["_target_"] if key in config}, where)
        return complete(config, level, *self._cached(bare, "late", lambda: inspect_target(config)))

    def _spec(self, config: Config, where: str) -> Spec:
        if "_target_" not in config:
            raise UsageError(f"{where} needs a _target_: the class to use")
        if (text := repr(config)) not in self._specs:
            self._specs[text] = spec = self.keys.identify(config)
            self._cached(spec, "arguments", lambda: check_arguments(config, where, self.folder))
            self.descriptions |= self._cached(spec, "about", lambda: describe(config))
        return self._specs[text]

    def _check(self, spec: Spec, config: Config, declared: Declarations, where: str) -> list[str]:
        """Check a method, and give a sentence for each of its options that has no effect."""
        if config.get("_optional_"):  # whether its software is there has to be seen afresh
            return check_method(config, declared, where)
        shape = declared.n, declared.p, declared.n_val
        return self._cached(spec, shape, lambda: check_method(config, declared, where))

    def _cached(self, spec: Spec, question: Any, compute: Callable[[], Any]) -> Any:
        # A key leaves out defaults, docstrings and messages, so the config and files go with it.
        files = digest(str(self.folder), self.keys.code.modules)
        return self.keys.cache.get((question, spec.key, repr(spec.config), files), compute)

    def _metric(self, entry: str | Config, declared: Declarations) -> MetricSpec:
        if (text := repr(entry)) not in self._metrics:
            self._metrics[text] = metric_spec(entry, self.folder, self.keys)
            self.descriptions |= describe(self._metrics[text].config)
        spec = self._metrics[text]
        check_columns(spec, declared)
        self._lacking[spec.label].add(lacks(spec, declared))
        return spec
