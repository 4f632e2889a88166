"""`selbench report`: render a finished run again."""

from argparse import Namespace
from functools import partial

from bench.render.folder import load, render, replace_files
from bench.render.terminal import print_results


def main(args: Namespace) -> int:
    results = load(args.folder)
    replace_files(results.folder, partial(render, results))
    print_results(results)
    print(f"Report: {results.folder / 'report.html'}")
    return 0
