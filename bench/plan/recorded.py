"""Plan a packaged study from its record, which takes neither its data nor its methods."""

from dataclasses import replace
from typing import Any

from bench.compose.schema import Study
from bench.compose.study import Composition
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
    rows: list[list] = [
        [setting.label, method, _config_hash(setting, method), 0, "", ""]
        for setting in (expand_grid(plan.config, plan.study) if plan.skipped else ())
        if setting.label in plan.skipped
        for method in chosen_methods(setting, plan.study)
    ]
    for row in plan.rows:
        names = row.setting.label, row.method, _config_hash(row.setting, row.method)
        rows.append([*names, row.reps, row.job.recipe, row.job.dgp.recipe])
    return rows


def _config_hash(setting: Setting, method: str) -> str:
    """Hash what a row's values depend on. Unlike the recipe, this imports no method."""
    own = setting.config
    return digest(own.dgp, own.methods[method], own.seed, own.level)[:12]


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

    def add(self, setting: Setting) -> None:
        label, record = setting.label, self._record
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
            if (wanted := reps_of(setting, method)) != reps:
                raise not_recorded(record, f"a run of {name} with {wanted} replicates, but {reps}")
            dgp = Spec(dgp_recipe, dgp_recipe, setting.config.dgp)
            job = Job(recipe, recipe, dgp, Spec(recipe, recipe, config), {}, setting.config.seed)
            self.rows.append(Row(setting, method, job, self.metrics(setting, Declarations()), reps))
        if label in record.true_variables:
            self.true_variables[label] = record.true_variables[label]
