"""`selbench audit`: compute a random sample of the cells of the record, or of a run, again."""

import math
import secrets
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from bench.audit.auditing import audit
from bench.audit.judging import FAILING, SAME, Entry
from bench.errors import UsageError, unknown
from bench.record import recorded_studies


def main(args: Namespace) -> int:
    if not 0 < args.seconds < math.inf:
        raise UsageError(f"--seconds must be a number above 0, not {args.seconds:g}")
    seed = secrets.randbelow(10**6) if args.seed is None else args.seed
    entries = _entries(args.study, args.seconds, seed)
    print(f"Auditing for about {args.seconds:g} s, with seed {seed}.", flush=True)
    start = time.monotonic()
    verdicts: Counter[str] = Counter()
    cells: Counter[str] = Counter()
    for entry in entries:
        verdicts[entry.verdict] += 1
        if entry.cell:
            cells[entry.study] += 1
        if entry.verdict != SAME:
            print(entry, flush=True)
    is_failing = any(verdicts[verdict] for verdict in FAILING)
    if not (cells or is_failing):
        raise UsageError("nothing was audited, since no recorded cell has its data here")
    checked = ", ".join(f"{study} ({count})" for study, count in cells.items()) or "none"
    print(f"Cells computed again, in {time.monotonic() - start:.0f} s: {checked}.")
    tally = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items())
    print(f"{'Failed' if is_failing else 'Passed'}: {tally}.")
    return 1 if is_failing else 0


def _entries(name: str | None, seconds: float, seed: int) -> Iterator[Entry]:
    """Audit the recorded studies of that name, or else the run in the folder of that name.

    The record comes first, so that its name never runs a folder's code.
    """
    known = recorded_studies()
    studies = [study for study in known if name in (None, study, study.partition("/")[0])]
    if name and not studies and Path(name).is_dir():
        from bench.audit.folders import audit_folder  # slow to import

        print(f"Like selbench run, this runs the code of the study in {name}.")
        return audit_folder(Path(name), seconds, seed)
    if not studies:
        raise unknown("run's folder or recorded study", name, known)
    return audit(studies, seconds, seed)
