"""What each command does and prints. Each returns the exit status."""

import pdb
import traceback
from argparse import Namespace
from collections import Counter
from functools import partial
from pathlib import Path

from bench.api import run_plan
from bench.folder import load, replace_files
from bench.gate.checking import FAILING, run_gate
from bench.gate.junit import write_junit
from bench.plan import make_plan
from bench.render import render
from bench.render.terminal import print_results
from bench.replay import find_cell, run_cell
from bench.reproduce import run_exhibits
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


def reproduce(args: Namespace) -> int:
    folder, scores = run_exhibits(args.study, args.overrides)
    failed = 0
    for score in scores:
        print(score, flush=True)
        failed += score.counts["failed"]
    print(f"Scorecard: {folder / 'index.html'}")
    return 1 if failed else 0


def replay(args: Namespace) -> int:
    row, task = find_cell(args.folder, args.setting, args.method, args.replicate)
    print(f"{row.setting.label}, {row.method}, replicate {task.replicate}", flush=True)
    try:
        values = run_cell(row, task)
    except Exception:
        if not args.pdb:
            raise  # for whichever debugger runs this process
        traceback.print_exc()
        pdb.post_mortem()
        return 1
    for name, value in values.items():
        print(f"{name}: {value}")
    return 0


def check(args: Namespace) -> int:
    findings = run_gate(args.study, args.overrides, args.update, args.baselines, args.alpha)
    for finding in sorted(findings, key=lambda finding: finding.status in FAILING):
        if finding.status != "unchanged":
            print(finding)
    if args.junit:
        write_junit(findings, Path(args.junit))
    counts = Counter(finding.status for finding in findings)
    failing = any(counts[status] for status in FAILING)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    print(f"{'Failed' if failing else 'Stored' if args.update else 'Passed'}: {tally}.")
    return 1 if failing else 0
