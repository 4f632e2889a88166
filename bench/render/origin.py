"""Say which of a run's results were recorded, at which commit and on what machine."""

from collections import Counter
from typing import Any

from bench.prose import counted, listed
from bench.summarise.provenance import Provenance, RowRecord, is_all_recorded, recorded_methods

NAMED_METHODS = 3


def place(origin: dict[str, Any]) -> str:
    hardware = origin["hardware"]
    machine = f"{hardware['processor']} with {counted(hardware['cores'], 'core')}"
    return f"at commit {origin['commit'][:7]} of selbench, on {machine}"


def origin_of(row: RowRecord, provenance: Provenance) -> dict[str, Any]:
    """Describe the run that gave a row's recorded cells."""
    return row.get("origin") or provenance["records"][row["record"]]


def origin_mark(provenance: Provenance) -> str:
    """Say in a few words that results were recorded, for a caption that a paper will print."""
    rows = provenance["rows"]
    if is_all_recorded(rows):
        return "Recorded results."
    methods = listed(recorded_methods(rows), most=NAMED_METHODS)
    return methods and f"Includes recorded results of {methods}."


def origin_note(provenance: Provenance) -> str:
    """Write a sentence for each place of recording, and nothing if all was computed."""
    rows = provenance["rows"]
    cells: Counter[str] = Counter()
    recorded_at: dict[str, Counter[str]] = {}
    for row in rows:
        cells[row["method"]] += row["reps"]
        if "recorded" in row:
            where = place(origin_of(row, provenance))
            recorded_at.setdefault(where, Counter())[row["method"]] += row["recorded"]
    if is_all_recorded(rows) and len(recorded_at) == 1:
        return f"All results were recorded {where}, and none was computed in this run."

    def share(method: str, count: int) -> str:
        if count == cells[method]:
            return method
        return f"{method} ({count:,} of {cells[method]:,} cells)"

    notes = []
    for where, counts in recorded_at.items():
        methods = listed(share(method, count) for method, count in counts.items())
        notes.append(
            f"The results of {methods} were recorded {where}, and not computed in this run."
        )
    return " ".join(notes)
