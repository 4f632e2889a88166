"""`selbench run`: run a study, or count its cells."""

from argparse import Namespace

from bench.api import run_plan
from bench.compose.overrides import parse_override
from bench.compose.study import compose
from bench.compute.runner import count_cells
from bench.plan.model import Plan
from bench.plan.planner import make_plan
from bench.render.reports.terminal import print_results


def main(args: Namespace) -> int:
    plan = make_plan(compose(args.study, args.overrides))
    if args.dry_run or plan.study.dry_run:
        total, stored = count_cells(plan)
        print(f"{total} cells: {stored} stored, {total - stored} to compute.")
        return 0
    results = run_plan(plan)
    print_results(results, _newcomers(plan, args.overrides), said=plan.warnings)
    cells = results.provenance["cells"]
    again = f" ({cells['measured_again']} with new metrics)" if cells["measured_again"] else ""
    print(f"Cells: {cells['computed']} computed, {cells['stored']} from the store{again}.")
    print(f"Report: {results.folder / 'report.html'}")
    return 1 if len(results.failures) else 0


def _newcomers(plan: Plan, overrides: list[str]) -> list[str]:
    """List the methods that the command line added or replaced."""
    keys = {parse_override(text).key.removesuffix("._target_") for text in overrides}
    methods = dict.fromkeys(row.method for row in plan.rows)
    return [method for method in methods if f"methods.{method}" in keys]
