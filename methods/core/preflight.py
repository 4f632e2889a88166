"""Check an estimator before there are data to fit it to. This is what the planner of a study calls.

Any object may be passed. Only what it declares is checked, so this imports no estimator.
"""

from typing import Any


def check_before_fit(
    estimator: Any, shape: tuple[int, int] | None = None, validation: bool = False
) -> list[str]:
    """Raise the error that `fit` would raise for these arguments and this shape of X.

    Parameters
    ----------
    estimator : object
    shape : (int, int), optional
        The rows and columns of X, if they are known.
    validation : bool
        Whether `fit` will be given a validation set.

    Returns
    -------
    list of str
        A sentence for each argument that is set and has no effect.
    """
    if validates_arguments(estimator):
        estimator._validate_params()
    if shape and hasattr(estimator, "_check_shape"):
        estimator._check_shape(*shape)
    return estimator._idle_options(validation) if hasattr(estimator, "_idle_options") else []


def validates_arguments(estimator: Any) -> bool:
    """Whether an estimator, or its class, declares the values that its arguments may take."""
    return hasattr(estimator, "_parameter_constraints")


def supported_families(estimator: Any) -> set[str]:
    """The families of response that a packaged estimator, or its class, can fit."""
    declared = getattr(estimator, "_parameter_constraints", {}).get("family")
    return set(declared[0].options) if declared else {getattr(estimator, "family", "gaussian")}
