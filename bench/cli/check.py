"""`selbench check`: compare accuracy with the baselines."""

from argparse import Namespace
from collections import Counter
from pathlib import Path

from bench.gate.checking import run_gate
from bench.gate.judging import FAILING
from bench.gate.junit import write_junit


def main(args: Namespace) -> int:
    findings = run_gate(args.study, args.overrides, args.update, args.baselines, args.alpha)
    for finding in sorted(findings, key=lambda finding: finding.status in FAILING):
        if finding.status != "unchanged":
            print(finding)
    if args.junit:
        write_junit(findings, Path(args.junit))
    counts = Counter(finding.status for finding in findings)
    failing = any(counts[status] for status in FAILING)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    if failing:
        print(f"Failed: {tally}.")
        return 1
    print(f"{'Stored' if args.update else 'Passed'}: {tally}.")
    return 0
