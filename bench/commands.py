"""What each command does and prints. Each returns the exit status."""

from argparse import Namespace
from functools import partial

from bench.api import run_plan
from bench.folder import load, replace_files
from bench.plan import make_plan
from bench.render import render
from bench.render.terminal import print_results
from bench.runner import count_cells


def run(args: Namespace) -> int:
    plan = make_plan(args.study, args.overrides)
    if args.dry_run or plan.study.dry_run:
        total, stored = count_cells(plan)
        print(f"{total} cells: {stored} stored, {total - stored} to compute.")
        return 0
    results = run_plan(plan)
    print_results(results)
    cells = results.provenance["cells"]
    print(f"Cells: {cells['computed']} computed, {cells['stored']} from the store.")
    print(f"Report: {results.folder / 'report.html'}")
    return 1 if len(results.failures) else 0


def report(args: Namespace) -> int:
    results = load(args.folder)
    replace_files(results.folder, partial(render, results))
    print_results(results)
    print(f"Report: {results.folder / 'report.html'}")
    return 0
