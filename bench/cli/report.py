"""`selbench report`: render a finished run again."""

from argparse import Namespace

from bench.render.reports.terminal import print_results
from bench.render.run_folder import load, write_report


def main(args: Namespace) -> int:
    results = load(args.folder)
    write_report(results)
    print_results(results)
    print(f"Report: {results.folder / 'report.html'}")
    return 0
