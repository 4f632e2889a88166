"""Plan a packaged study from its record, which takes neither its data nor its methods."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from bench.compose.schema import Study, Varying
from bench.compose.study import Composition
from bench.compose.yaml_files import Config
from bench.plan.grid.choose import chosen_methods, reps_of
from bench.plan.grid.expand import Setting, expand_grid
from bench.plan.instantiate import Declarations
from bench.plan.keys.hashing import Hasher, digest
from bench.plan.model import Plan, Row
from bench.plan.planner import Planner, make_plan
from bench.plan.tasks import Job, MetricSpec, Spec
from bench.record import Record, RecordError


def plan_from_record(composition: Composition, record: Record) -> Plan:
    """Plan the rows, and refuse any that the record does not hold just as they are."""
    if composition.study.target.se:
        raise not_recorded(record, "the replicates that target.se asks for")
    plan = make_plan(composition, _RecordedPlanner(composition.study, record))
    return replace(plan, records=[record])


def not_recorded(record: Record, what: str) -> RecordError:
    return RecordError(
        f"the record of {record.study} does not hold {what}. Use selbench run, which computes "
        "it; with recorded=true, it takes what it can from the record"
    )


def record_rows(plan: Plan) -> list[list]:
    """List the rows of a whole study as its record holds them."""
    rows: list[list] = []
    if plan.skipped:
        for setting in expand_grid(plan.config, plan.study):
            if setting.label in plan.skipped:
                for method in chosen_methods(setting, plan.study):
                    rows.append([setting.label, method, _config_hash(setting, method), 0, "", ""])
    for row in plan.rows:
        names = row.setting.label, row.method, _config_hash(row.setting, row.method)
        rows.append([*names, row.reps, row.job.recipe, row.job.dgp.recipe])
    return rows


def record_arguments(rows: list[Row]) -> dict[str, list]:
    """List each distinct generator and method once, and for each row the positions of its own."""
    generators, generator_of = _numbered(row.dgp_arguments for row in rows)
    methods, method_of = _numbered(
        {"config": row.method_arguments, "departures": row.departures, "truth": row.takes_truth}
        for row in rows
    )
    positions = list(zip(generator_of, method_of, strict=True))
    return {"generators": generators, "methods": methods, "rows": positions}


def _numbered(items: Iterable[Config]) -> tuple[list[Config], list[int]]:
    """Give the distinct items, and the position of each item among them."""
    distinct: list[Config] = []
    known: dict[str, int] = {}
    positions = []
    for item in items:
        position = known.setdefault(repr(item), len(distinct))
        if position == len(distinct):
            distinct.append(item)
        positions.append(position)
    return distinct, positions


def _recorded_arguments(record: Record) -> dict[tuple[str, str], dict[str, Any]]:
    """Undo `record_arguments`: give those fields of each row, by its setting and method."""
    if record.arguments is None:
        return {}
    names = [(setting, method) for setting, method, _, reps, *_ in record.rows if reps]
    fields = {}
    for name, (generator, position) in zip(names, record.arguments["rows"], strict=True):
        method = record.arguments["methods"][position]
        fields[name] = {
            "dgp_arguments": record.arguments["generators"][generator],
            "method_arguments": method["config"],
            "departures": method["departures"],
            "takes_truth": method["truth"],
        }
    return fields


def _config_hash(setting: Setting, method: str) -> str:
    """Hash what a row's values depend on. Unlike the recipe, this imports no method."""
    own = setting.config
    parts: list[Any] = [own.dgp, own.methods[method], own.seed, own.level]
    # The first release had neither key, and the hashes in its records must stay.
    if own.as_published or own.level_of != Varying.level_of:
        parts += [own.as_published, own.level_of]
    return digest(*parts)[:12]


def metric_recipe(spec: MetricSpec) -> str:
    return digest(spec.config, spec.argument)[:8]


class _ConfigHasher(Hasher):
    """Reads no code, since none is run."""

    def identify(self, config: dict[str, Any]) -> Spec:
        return Spec(digest(config), digest(config), config)


class _RecordedPlanner(Planner):
    def __init__(self, study: Study, record: Record) -> None:
        super().__init__(study)
        self.keys = _ConfigHasher(self.folder, self.keys.cache)
        self.data_warnings += record.notes
        self.descriptions |= record.descriptions
        self._record = record
        self._rows = {(setting, method): rest for setting, method, *rest in record.rows}
        self._arguments = _recorded_arguments(record)

    def add(self, setting: Setting) -> None:
        label = setting.label
        record = self._record
        for method, config in chosen_methods(setting, self.study).items():
            name = method if label == "default" else f"{method} in {label}"
            if (label, method) not in self._rows:
                raise not_recorded(record, name)
            hashed, reps, recipe, dgp_recipe = self._rows[label, method]
            if hashed != _config_hash(setting, method):
                raise not_recorded(record, f"{name} with these data, arguments and seed")
            if label in record.skipped:
                self.skipped[label] = record.skipped[label]
                continue
            wanted = reps_of(setting, method)
            if wanted != reps:
                raise not_recorded(record, f"a run of {name} with {wanted} replicates, but {reps}")
            dgp = Spec(dgp_recipe, dgp_recipe, setting.config.dgp)
            job = Job(recipe, recipe, dgp, Spec(recipe, recipe, config), {}, setting.config.seed)
            metrics = self.metrics(setting, Declarations())
            arguments = self._arguments.get((label, method), {})
            self.rows.append(Row(setting, method, job, metrics, reps, **arguments))
        if label in record.true_variables:
            self.true_variables[label] = record.true_variables[label]
