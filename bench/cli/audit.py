"""`selbench audit`: compute a random sample of the recorded cells again."""

import math
import secrets
import time
from argparse import Namespace
from collections import Counter

from bench.audit.auditing import FAILING, audit
from bench.audit.judging import SAME
from bench.errors import UsageError, unknown
from bench.record import recorded_studies


def main(args: Namespace) -> int:
    if not 0 < args.seconds < math.inf:
        raise UsageError(f"--seconds must be a number above 0, not {args.seconds:g}")
    known = recorded_studies()
    if not (studies := [s for s in known if args.study in (None, s, s.partition("/")[0])]):
        raise unknown("recorded study", args.study, known)
    seed = secrets.randbelow(10**6) if args.seed is None else args.seed
    print(f"Auditing for about {args.seconds:g} s, with seed {seed}.", flush=True)
    start, counts, cells = time.monotonic(), Counter[str](), Counter[str]()
    for finding in audit(studies, args.seconds, seed):
        counts[finding.verdict] += 1
        cells.update([finding.study] if finding.cell else [])
        if finding.verdict != SAME:
            print(finding, flush=True)
    is_failing = any(counts[verdict] for verdict in FAILING)
    if not (cells or is_failing):
        raise UsageError("nothing was audited, since no recorded cell has its data here")
    checked = ", ".join(f"{study} ({count})" for study, count in cells.items()) or "none"
    print(f"Cells computed again, in {time.monotonic() - start:.0f} s: {checked}.")
    tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    print(f"{'Failed' if is_failing else 'Passed'}: {tally}.")
    return 1 if is_failing else 0
