"""What the methods with a level share: reading it after the fit, and explaining no selection."""

import math
from typing import ClassVar

import numpy as np
from sklearn.utils import ClassifierTags, Tags

from methods.core.base import Selector
from methods.core.warnings import CHECKING, DataWarning, warn
from methods.fdr.thresholds import LEVEL, SLACK, tail_counts


class LevelSelector(Selector):
    """A selector that aims at an FDR of at most `q`, which can be changed after `fit`."""

    q: float
    _parameter_constraints: ClassVar[dict] = {
        "q": [LEVEL],
        "random_state": ["random_state", np.random.Generator],
    }

    @property
    def explanation_(self) -> str:
        """Why nothing is selected; empty if something is."""
        if self._get_support_mask().any():
            return ""
        return f"nothing is selected at q = {self.q:g}: {self._why_empty()}"

    def _why_empty(self) -> str:
        raise NotImplementedError

    def _warn_if_empty(self) -> None:
        explanation = self.explanation_ if CHECKING.get() else ""
        if explanation:
            warn(DataWarning(explanation, code="nothing_selected"))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if self.family == "binomial":
            tags.classifier_tags = ClassifierTags(multi_class=False)
        return tags


def why_no_threshold(w: np.ndarray, q: float, offset: int) -> str:
    """Say why the knockoff threshold of these statistics is infinite."""
    _, above, below = tail_counts(w)
    if not above.any():
        return "no column has a positive statistic"
    noise = "negative statistics, which mark noise, are as large as the positive ones"
    if not offset:
        return noise
    fewest = math.ceil(1 / (q * SLACK))
    floor = f"the method selects at least 1/q = {fewest} columns or none"
    leading = int(above[below == 0].max(initial=0))
    if not leading:
        return f"{noise}, and {floor}"
    stand = "stands" if leading == 1 else "stand"
    return (
        f"{floor}, and only {leading} {stand} above every negative statistic. If so few "
        "effects are expected, use a method without this floor, such as BH or SuSiE"
    )
