"""`selbench report`: render a finished run again."""

from argparse import Namespace

from bench.render.folder import load, write_report
from bench.render.terminal import print_results


def main(args: Namespace) -> int:
    results = load(args.folder)
    write_report(results)
    print_results(results)
    print(f"Report: {results.folder / 'report.html'}")
    return 0
