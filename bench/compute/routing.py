"""Pass the groups, the validation rows and the truth to whichever part of a method takes them."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from bench.plan.instantiate import takes
from dgps.sample import ROW_KEYWORDS


def fit_call(estimator: Any, X: Any, y: np.ndarray, extras: dict[str, np.ndarray]) -> Callable:
    """Prepare the call that fits a method. Only that call is to be timed."""
    kind = type(estimator)
    if extras and (kind.__module__, kind.__name__) == ("sklearn.pipeline", "Pipeline"):
        return partial(_fit_pipeline, estimator, X, y, extras)
    return partial(estimator.fit, X, y, **_arguments(estimator, X, y, extras))


def _fit_pipeline(pipeline: Any, X: Any, y: np.ndarray, extras: dict[str, np.ndarray]) -> None:
    """Fit step by step, so that the validation rows are transformed as the training rows are."""
    steps = [step for _, step in pipeline.steps if step not in (None, "passthrough")]
    for position, step in enumerate(steps[:-1], 1):
        if hasattr(step, "fit_transform") and not hasattr(step, "steps"):
            X = step.fit_transform(X, y, **_arguments(step, X, y, extras))
        else:
            fit_call(step, X, y, extras)()
            X = step.transform(X)
        wanted = {name for later in steps[position:] for name in _taken_within(later, extras)}
        if "X_val" in wanted:
            extras = extras | {"X_val": step.transform(extras["X_val"])}
        if "true_support" in wanted and hasattr(step, "get_support"):
            extras = extras | {"true_support": extras["true_support"][step.get_support()]}
    fit_call(steps[-1], X, y, extras)()


def _arguments(estimator: Any, X: Any, y: np.ndarray, extras: dict[str, np.ndarray]) -> dict:
    """Copy the extras that a `fit` names. Give the groups to its folds, and warn of the rest."""
    given = {name: extras[name].copy() for name in _taken(estimator, extras)}
    if given.keys() == extras.keys():
        return given
    # A step that only transforms the columns may ignore these; a model or a selector may not.
    is_transformer = hasattr(estimator, "transform") and not hasattr(estimator, "get_support")
    if not is_transformer and (lost := [k for k in ROW_KEYWORDS if k in extras.keys() - given]):
        raise ValueError(f"{type(estimator).__name__} takes no {lost[0]}, which these data have")
    if "groups" in extras and "groups" not in given and hasattr(estimator, "cv"):
        if _splits_by_group(estimator.cv):
            estimator.cv = list(estimator.cv.split(X, y, extras["groups"]))
        else:
            warnings.warn(
                "its folds ignore the groups; give it a cv such as GroupKFold", stacklevel=1
            )
    if withheld := [name for name in _taken_within(estimator, extras) if name not in given]:
        outer = type(estimator).__name__
        warnings.warn(
            f"{outer} cannot pass {', '.join(withheld)} on to its estimator", stacklevel=1
        )
    return given


def _taken(estimator: Any, extras: dict[str, np.ndarray]) -> list[str]:
    fit = getattr(type(estimator), "fit", None)
    return [name for name in extras if takes(fit, "X_val" if name == "y_val" else name)]


def _taken_within(estimator: Any, extras: dict[str, np.ndarray]) -> list[str]:
    inner = estimator.get_params().values() if hasattr(estimator, "get_params") else ()
    return list(dict.fromkeys(n for part in (estimator, *inner) for n in _taken(part, extras)))


def _splits_by_group(cv: Any) -> bool:
    if hasattr(cv, "get_metadata_routing"):
        return bool(cv.get_metadata_routing().consumes("split", ["groups"]))
    return takes(getattr(type(cv), "split", None), "groups")
