"""From a config to the rows of results that it asks for, and the jobs that give them."""

import warnings
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from bench.compose.modules import modules_of
from bench.compose.schema import Study
from bench.compose.study import Composition
from bench.compose.yaml_files import Config
from bench.errors import UsageError, first_line, unknown
from bench.plan.cache import PlanCache
from bench.plan.checks.metrics import check_columns, check_labels, lacks, metric_spec
from bench.plan.checks.targets import (
    check_arguments,
    check_method,
    checked_generator,
    describe,
    shape_of,
)
from bench.plan.checks.unused import check_levels, replaced_files, unused_keys
from bench.plan.checks.views import check_fallback, check_kinds, check_references, check_views
from bench.plan.grid.expand import Setting, expand_grid
from bench.plan.keys.hashing import Fingerprints, digest
from bench.plan.model import Plan, Row
from bench.plan.paper import match_paper
from bench.plan.tasks import Job, MetricSpec, Spec
from bench.plan.truth import true_variables
from dgps.errors import DataNotSuppliedError
from methods.core.warnings import IdleOptionWarning


def make_plan(composition: Composition) -> Plan:
    """Check everything that can be checked without drawing data."""
    config, study = composition.config, composition.study
    settings = expand_grid(config, study)
    _check_labels(settings, study)
    chosen = [setting for setting in settings if _is_chosen(setting, study)]
    _check_size(chosen, study)
    planner = _Planner(Plan(config, study, memo=PlanCache(study.cache)))
    with modules_of(planner.folder):
        for setting in chosen:
            try:
                planner.add(setting)
            except DataNotSuppliedError as error:
                planner.plan.skipped[setting.label] = str(error)
    planner.remarks |= dict.fromkeys(
        [
            *check_levels(chosen, settings),
            *unused_keys(config, study, chosen),
            *replaced_files(study),
        ]
    )
    plan = planner.finish()
    axes = list(dict.fromkeys(axis for setting in settings for axis in setting.axes))
    check_views(study, axes, {spec.label for row in plan.rows for spec in row.metrics})
    check_references(study, [label for setting in settings for label in setting.config.methods])
    check_kinds(study)
    check_fallback(study.on_failure, [(row.setting.label, row.method) for row in plan.rows])
    plan.paper_rows = match_paper(plan)
    for remark in planner.remarks:
        warnings.warn(remark, IdleOptionWarning, stacklevel=3)
    return plan


class _Planner:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.study = plan, plan.study
        self.folder = Path(plan.study.folder or ".")
        self.hashes = Fingerprints(self.folder, plan.memo)
        self.unsaved = PlanCache()  # whether optional software is there has to be seen afresh
        self.specs: dict[str, Spec] = {}
        self.remarks: dict[str, None] = {}
        # By method and sentence, the settings in which an option has no effect.
        self.idle: dict[tuple[str, str], list[str]] = defaultdict(list)
        self.protocol = self.hashes.of({"_target_": "bench.compute.fitting.fit"})
        self.jobs: dict[str, Job] = {}
        self.metrics: dict[str, MetricSpec] = {}
        self.lacking: dict[str, set[str | None]] = {}
        self.last: tuple[str, Any] = ("", None)

    def add(self, setting: Setting) -> None:
        context = "" if setting.label == "default" else f" ({setting.label})"
        dgp = self._spec(setting.config.dgp, "dgp")
        if self.last[0] != dgp.key:  # one generator at a time, since each may hold a data set
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                generator = checked_generator(dgp.config, f"dgp{context}", self.study.limits)
            self.plan.data_notes |= dict.fromkeys(str(warning.message) for warning in caught)
            self.last = dgp.key, generator
        generator = self.last[1]
        if names := true_variables(generator):
            self.plan.true_variables[setting.label] = names
        metrics = [self._metric(entry, generator) for entry in setting.config.metrics]
        for label, config in _chosen_methods(setting, self.study).items():
            read = config.get("_read_") or {}
            fitted = {k: v for k, v in config.items() if k not in ("_read_", "_optional_")}
            method = self._spec(fitted, f"methods.{label}")
            reading = f"{method.key}{self.hashes.of(read) if read else ''}"
            try:
                idle = self._check(config, reading, generator, f"methods.{label}{context}")
            except UsageError as error:
                if not (config.get("_optional_") and isinstance(error.__cause__, ImportError)):
                    raise
                self.plan.skipped[label] = first_line(error.__cause__)
                continue
            for sentence in idle:
                self.idle[label, sentence].append(setting.label)
            key = digest(self.protocol, dgp.key, reading, setting.config.seed)
            if key not in self.jobs:
                self.jobs[key] = Job(key, dgp, method, read, setting.config.seed, [])
            job = self.jobs[key]
            job.metrics = list(dict.fromkeys([*job.metrics, *metrics]))
            self.plan.rows.append(Row(setting, label, job, metrics, _reps(setting, label)))

    def finish(self) -> Plan:
        for label, reasons in self.lacking.items():
            if None not in reasons:
                raise UsageError(f"the metric {label} needs {reasons.pop()}")
        if not (self.plan.rows or self.plan.skipped):
            raise UsageError("nothing to run: no chosen setting has a chosen method")
        check_labels([row.metrics for row in self.plan.rows])
        rows = Counter(row.method for row in self.plan.rows)
        for (method, sentence), labels in self.idle.items():
            where = "" if len(labels) == rows[method] else f" in {_some(labels)}"
            self.remarks[f"{method}{where}: {sentence.removesuffix('.')}."] = None
        self.plan.warned = list(self.remarks)
        self.plan.data_notes |= self.remarks
        self.plan.user_files, self.plan.code = self.hashes.user_files, self.hashes.code
        return self.plan

    def _spec(self, config: Config, where: str) -> Spec:
        if "_target_" not in config:
            raise UsageError(f"{where} needs a _target_: the class to use")
        if (text := repr(config)) not in self.specs:
            spec = Spec(self.hashes.of(config), config)
            facts = "arguments", spec.key, str(self.folder)
            self.plan.memo.recall(facts, lambda: check_arguments(config, where, self.folder))
            # The key leaves docstrings out, so the files that have been read go with it.
            facts = "about", spec.key, digest(self.hashes.code.modules)
            self.plan.descriptions |= self.plan.memo.recall(facts, lambda: describe(config))
            self.specs[text] = spec
        return self.specs[text]

    def _check(self, config: Config, key: str, generator: Any, where: str) -> list[str]:
        """The sentences on the method's options that have no effect."""
        facts = "method", key, shape_of(generator)
        memo = self.unsaved if config.get("_optional_") else self.plan.memo
        return memo.recall(facts, lambda: check_method(config, generator, where))

    def _metric(self, entry: str | Config, generator: Any) -> MetricSpec:
        if repr(entry) not in self.metrics:
            self.metrics[repr(entry)] = metric_spec(entry, self.folder, self.hashes)
            self.plan.descriptions |= describe(self.metrics[repr(entry)].config)
        spec = self.metrics[repr(entry)]
        check_columns(spec, generator)
        self.lacking.setdefault(spec.label, set()).add(lacks(spec, generator))
        return spec


def _some(labels: list[str]) -> str:
    return labels[0] + (f" and {len(labels) - 1} more settings" if labels[1:] else "")


def _reps(setting: Setting, method: str) -> int:
    return min(setting.config.reps, setting.config.method_reps.get(method, setting.config.reps))


def _chosen_methods(setting: Setting, study: Study) -> dict[str, Config]:
    """A setting may lack a method that an override gave arguments to, as other settings have it."""
    return {
        label: config
        for label, config in setting.methods.items()
        if "_target_" in config and label in (study.only.methods or [label])
    }


def _is_chosen(setting: Setting, study: Study) -> bool:
    return any(_names(label, setting) for label in study.only.settings or [setting.label])


def _names(label: str, setting: Setting) -> bool:
    """A label names its setting, and every setting whose label holds it as whole words."""
    return f" {label} " in f" {setting.label} "


def _check_labels(settings: list[Setting], study: Study) -> None:
    given = [item for setting in settings for item in setting.config.methods.items()]
    labels = list(dict.fromkeys(label for label, c in given if c is None or "_target_" in c))
    for label, _ in given:
        if label not in labels:
            error = unknown("method", label, labels, "methods")
            raise UsageError(f"{error} (A new method needs a _target_.)")
    for key in ("dgp", "methods", "metrics"):
        if not all(getattr(setting.config, key) for setting in settings):
            raise UsageError(f"the study needs the key {key!r}, with something in it")
    capped = [label for setting in settings for label in setting.config.method_reps]
    for where, named in {"only.methods": study.only.methods, "method_reps": capped}.items():
        for label in named:
            if label not in labels:
                raise unknown("method", label, labels, where)
    for label in study.only.settings:
        if not any(_names(label, setting) for setting in settings):
            raise unknown("setting", label, [s.label for s in settings], "only.settings")


def _check_size(settings: list[Setting], study: Study) -> None:
    most = study.target.max_reps if study.target.se else 0
    cells = sum(max(_reps(s, m), most) for s in settings for m in _chosen_methods(s, study))
    if cells > study.limits.cells:
        raise UsageError(
            f"the study has {cells:,} cells; the limit is {study.limits.cells:,} (limits.cells)"
        )
