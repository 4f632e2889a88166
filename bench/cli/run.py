"""`selbench run`: run a study, or count its cells."""

from argparse import Namespace

from omegaconf import OmegaConf

from bench.api import run_plan
from bench.compose.overrides import parse_override
from bench.compose.study import compose
from bench.compose.yaml_files import resolve
from bench.compute.runner import count_cells
from bench.plan.model import Plan
from bench.plan.planner import make_plan
from bench.render.reports.terminal import print_results
from bench.summarise.claims import FAILS
from bench.summarise.compare import DIFFERS
from bench.summarise.control import EXCEEDS
from bench.summarise.results import Results


def main(args: Namespace) -> int:
    composition = compose(args.study, args.overrides)
    if args.cfg:
        config = composition.config
        print(OmegaConf.to_yaml(resolve(config, config) if args.resolve else config), end="")
        return 0
    plan = make_plan(composition)
    if args.dry_run or plan.study.dry_run:
        fits, stored, recorded = count_cells(plan)
        known = f"{recorded} recorded, " * plan.study.recorded + f"{stored} stored"
        print(f"{fits + stored + recorded} cells: {known}, {fits} to compute.")
        return 0
    results = run_plan(plan)
    print_results(results, _newcomers(plan, args.overrides), said=plan.warnings)
    cells = results.provenance["cells"]
    again = f" ({cells['measured_again']} with new metrics)" if cells["measured_again"] else ""
    taken = f", {cells['recorded']} from the record" if "recorded" in cells else ""
    print(f"Cells: {cells['computed']} computed, {cells['stored']} from the store{again}{taken}.")
    print(f"Report: {results.folder / 'report.html'}")
    faults = _faults(results) if args.strict else []
    if faults:
        print(f"Failed under --strict: {', '.join(faults)}.")
    return 1 if faults or len(results.failures) else 0


def _faults(results: Results) -> list[str]:
    """Count the verdicts that fail a strict run."""
    counts = {
        "claims that fail": (results.claims["verdict"] == FAILS).sum(),
        "printed values that differ": (results.comparison["verdict"] == DIFFERS).sum(),
        "levels that are exceeded": (results.control["verdict"] == EXCEEDS).sum(),
    }
    return [f"{what} ({count})" for what, count in counts.items() if count]


def _newcomers(plan: Plan, overrides: list[str]) -> list[str]:
    """List the methods that the command line added or replaced."""
    keys = {parse_override(text).key.removesuffix("._target_") for text in overrides}
    methods = dict.fromkeys(row.method for row in plan.rows)
    return [method for method in methods if f"methods.{method}" in keys]
