"""From old and new values to a verdict on each series. See docs/regression-testing.md."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bench.compute.estimates import mean
from bench.gate.statistics import adjusted_p_values, blow_ups, differences
from bench.summarise.standings import DIRECTION

FAILING = ("worse", "failed", "missing", "changed", "exceeds")
# A smaller change of a mean, relative to it, is a solver's last digits and fails nothing.
NEGLIGIBLE = 1e-3
# The share of alpha that goes to the test for blow-ups.
FOR_BLOW_UPS = 0.1


@dataclass
class GateFinding:
    study: str
    name: str
    status: str  # unchanged, worse, better, moved, failed, missing, changed, exceeds or new
    detail: str = ""
    better: str | None = None
    old: np.ndarray = field(default_factory=lambda: np.empty(0))
    new: np.ndarray = field(default_factory=lambda: np.empty(0))

    def __str__(self) -> str:
        return f"{self.status}: {self.study}, {self.name}: {self.detail}"


def judge(findings: Sequence[GateFinding], alpha: float) -> None:
    """Set each status. Worsenings are one family of tests, and all other changes a second."""
    gaps = [differences(finding.old, finding.new) for finding in findings]
    losses = [-DIRECTION[finding.better] * gap for finding, gap in zip(findings, gaps, strict=True)]
    lapses = [np.isnan(finding.new) * 1.0 - np.isnan(finding.old) for finding in findings]
    p_worse, p_lapse = adjusted_p_values([*losses, *lapses]).reshape(2, -1) / (1 - FOR_BLOW_UPS)
    p_changed = adjusted_p_values(gaps, two_sided=True)
    alpha_each = alpha * FOR_BLOW_UPS / max(sum(loss.any() for loss in losses), 1)
    for k, finding in enumerate(findings):
        if gaps[k].any():
            is_worse = losses[k].sum() > 0
            p_value = min(p_worse[k], 1) if is_worse else p_changed[k]
            _judge_shift(finding, gaps[k], p_value, alpha)
        if losses[k].any():
            _judge_blow_ups(finding, alpha_each)
        # Where some of the baseline's own NaN are gone, they come and go with the random numbers.
        if lapses[k].max() > 0 and (lapses[k].min() >= 0 or p_lapse[k] <= alpha):
            before, now = (np.isnan(values).sum() for values in (finding.old, finding.new))
            finding.status = "failed"
            finding.detail = (
                f"NaN or infinite in {now} of {len(gaps[k])} replicates, up from {before}"
            )


def _judge_shift(finding: GateFinding, gap: np.ndarray, p_value: float, alpha: float) -> None:
    shared = ~np.isnan(finding.old + finding.new)
    old = float(finding.old[shared].mean())
    change, error = mean(gap[shared])
    if abs(change) > NEGLIGIBLE * abs(old) and p_value <= alpha:
        gain = DIRECTION[finding.better] * change
        finding.status = {-1: "worse", 0: "moved", 1: "better"}[np.sign(gain)]
    finding.detail = (
        f"{old:.4g} to {old + change:.4g} ({change:+.3g} in the mean, s.e. {error:.2g}, "
        f"adjusted p = {p_value:.2g})"
    )


def _judge_blow_ups(finding: GateFinding, alpha_each: float) -> None:
    sign = -DIRECTION[finding.better]
    blown = blow_ups(sign * finding.old, sign * finding.new, alpha_each)
    if blown.size:
        worst = blown[np.argmax(sign * finding.new[blown])]
        finding.status = "worse"
        finding.detail += (
            f"; {len(blown)} of {len(finding.new)} replicates blew up, such as replicate {worst}, "
            f"from {finding.old[worst]:.3g} to {finding.new[worst]:.3g}"
        )
