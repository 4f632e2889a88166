"""Why a run fails under --strict: a verdict against it, or nothing that could have been."""

from bench.summarise.claims import FAILS
from bench.summarise.compare import DIFFERS, MIN_REPS
from bench.summarise.control import EXCEEDS
from bench.summarise.provenance import is_all_recorded
from bench.summarise.results import Frames


def strict_faults(results: Frames) -> list[str]:
    counts = {
        "claims that fail": (results.claims["verdict"] == FAILS).sum(),
        "printed values that differ": (results.comparison["verdict"] == DIFFERS).sum(),
        "levels that are exceeded": (results.control["verdict"] == EXCEEDS).sum(),
    }
    faults = [f"{what} ({count})" for what, count in counts.items() if count]
    untested = _untested(results)
    return [*faults, untested] if untested else faults


def _untested(results: Frames) -> str:
    """Say so if no verdict could have gone against the present code."""
    analysis = results.analysis
    if is_all_recorded(analysis.rows):
        return "nothing was tested, since every cell is from the record (set recorded=false)"
    computed = {
        row["method"]
        for row in analysis.rows
        if row["reps"] >= MIN_REPS and row.get("recorded", 0) < row["reps"]
    }
    why = (
        f"none is comparable with a method that was computed here on {MIN_REPS} replicates or more"
    )
    printed = results.comparison
    if len(printed):
        tested = printed.loc[printed["z"].notna(), ["method", "relative_to"]]
        return "" if tested.isin(computed).any(axis=None) else f"no printed value was tested: {why}"
    asserted = [claim.expected is True for claim in analysis.study.claims]
    tested = set(results.control["method"]).union(*analysis.statements.loc[asserted, "methods"])
    if (any(asserted) or len(results.control)) and not tested & computed:
        return f"no claim or level was tested: {why}"
    return ""
