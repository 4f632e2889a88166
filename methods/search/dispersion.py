"""Letting a criterion allow for counts that vary more than Poisson counts would."""

from collections.abc import Callable
from dataclasses import replace

from methods.core.data import FitData
from methods.core.dispersion import poisson_dispersion
from methods.core.tuning import Choice, Tuning

# The dispersion is estimated anew, at most this often, while it rises by at least this factor.
MAX_ROUNDS = 4
LEAST_RISE = 1.1


def with_estimated_dispersion(
    choice: Choice, search: Callable[[Tuning], Choice], data: FitData, tuning: Tuning
) -> Choice:
    """Repeat the search for this choice while the counts prove more dispersed than it assumed."""
    dispersion = poisson_dispersion(data, choice.path, choice.model)
    if dispersion == 1:
        return choice
    choice = search(replace(tuning, dispersion=dispersion))
    for _ in range(MAX_ROUNDS - 1):
        dispersion = poisson_dispersion(data, choice.path, choice.model)
        if dispersion < LEAST_RISE * choice.dispersion:
            break
        choice = search(replace(tuning, dispersion=dispersion))
    return choice
