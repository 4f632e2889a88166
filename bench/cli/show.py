"""`selbench show`: the recorded run of a packaged study."""

from argparse import Namespace

from bench.api import show
from bench.render.reports.terminal import print_results


def main(args: Namespace) -> int:
    results = show(args.study, args.overrides)
    print_results(results)
    print(f"Cells: 0 computed, {results.provenance['cells']['recorded']} from the record.")
    print(f"Report: {results.folder / 'report.html'}")
    return 0
