"""Say which of a run's results were recorded, at which commit and on what machine."""

from collections import Counter
from typing import Any

from bench.render.captions import counted, listed
from bench.summarise.provenance import is_all_recorded


def place(origin: dict[str, Any]) -> str:
    hardware = origin["hardware"]
    machine = f"{hardware['processor']} with {counted(hardware['cores'], 'core')}"
    return f"at commit {origin['commit'][:7]} of selbench, on {machine}"


def origin_note(provenance: dict[str, Any]) -> str:
    """Write a sentence for each place of recording, and nothing if all was computed."""
    rows, cells, taken = provenance["rows"], Counter[str](), dict[str, Counter[str]]()
    for row in rows:
        cells[row["method"]] += row["reps"]
        if "recorded" in row:
            where = place(provenance["records"][row["record"]])
            taken.setdefault(where, Counter())[row["method"]] += row["recorded"]
    if is_all_recorded(rows) and len(taken) == 1:
        return f"All results were recorded {where}, and none was computed in this run."

    def share(method: str, count: int) -> str:
        whole = cells[method]
        return method if count == whole else f"{method} ({count:,} of {whole:,} cells)"

    return " ".join(
        f"The results of {listed(share(*item) for item in counts.items())} were recorded {where}, "
        "and not computed in this run."
        for where, counts in taken.items()
    )
