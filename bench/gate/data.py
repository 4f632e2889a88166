"""Notice that a study no longer draws the data of its baseline, which would make a check void."""

from collections.abc import Iterator

from bench.compute.fitting import same_moments
from bench.gate.judging import GateFinding
from bench.plan.model import Plan
from bench.summarise.design import differences, flattened
from bench.summarise.results import Frames


def describe_data(plan: Plan, results: Frames) -> dict[str, dict]:
    """Record each setting's generator, its seed, and the moments of its first sample."""
    samples = results.provenance["samples"]
    return {
        row.setting.label: samples[row.setting.label]
        | {"seed": row.job.seed, "dgp": flattened({"dgp": row.job.dgp.config})}
        for row in plan.rows
        if row.setting.label in samples
    }


def changed_data(study: str, old: dict[str, dict], new: dict[str, dict]) -> Iterator[GateFinding]:
    """Give a finding for each setting with other data. Another seed alone is a fair check."""
    for setting, before in old.items():
        if setting not in new:
            continue
        after = new[setting]
        how = differences(before["dgp"], after["dgp"])
        if all(before[key] == after[key] for key in ("seed", "replicate")):
            is_changed = not same_moments(before["moments"], after["moments"])
        else:
            is_changed = bool(how)
        if is_changed:
            cause = (
                "; ".join(how)
                or "its arguments are the same, but its code or files draw other data"
            )
            detail = f"the generator changed ({cause}). If that is meant, use --update"
            yield GateFinding(study, setting, "changed", detail)
