"""`selbench compare`: say what changed between two runs."""

from argparse import Namespace

from bench.api import compare_and_judge
from bench.render.reports.changes import findings


def main(args: Namespace) -> int:
    comparison = compare_and_judge(args.old, args.new, args.out)
    for part, lines in comparison.differences.items():
        for line in lines:
            print(f"{part.capitalize()}: {line}")
    print(*comparison.warnings, *findings(comparison.changes), sep="\n")
    print(f"Report: {comparison.folder / 'report.html'}")
    return 0
