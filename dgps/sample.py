"""What a generator hands to the methods and the metrics."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Real
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

FAMILIES = ("gaussian", "binomial", "multinomial", "poisson", "cox")
# What a sample can say of its rows, by the keywords of `fit`.
ROW_KEYWORDS = ("sample_weight", "offset", "strata", "entry")


class SampleError(ValueError):
    """The parts of a sample do not fit together."""


class Population(Protocol):
    """The distribution of the predictors, as far as the model error needs it."""

    def variance(self, weights: np.ndarray) -> float:
        """Return ``weights' Sigma weights``."""


@dataclass(frozen=True, init=False)
class Truth:
    """The model behind a simulated sample.

    Parameters
    ----------
    coef : array-like of shape (p,), optional
        True coefficients. NaN marks a true column that has no slope, as under a forest.
    design : Population, optional
        Distribution of the predictors; None where their covariance is not known.
    noise : float, optional
        Variance of the noise added to y; None where y is not a mean plus noise.
    support : array-like of bool, of shape (p,), optional
        Mask of the true columns; by default those whose coefficient is not 0. Where it is given
        without `coef`, the metrics of slopes have no value.

    Examples
    --------
    >>> Truth([2.0, 0.0, -1.5]).support
    array([ True, False,  True])
    >>> Truth(support=[True, False, True]).coef is None
    True
    """

    coef: np.ndarray | None
    design: Population | None = None
    noise: float | None = None
    # Not a field, so that a copy with other coefficients gets its own support.
    _support = None

    def __init__(
        self,
        coef: ArrayLike | None = None,
        design: Population | None = None,
        noise: float | None = None,
        *,
        support: ArrayLike | None = None,
    ) -> None:
        vars(self).update(coef=coef, design=design, noise=noise)
        if support is not None:
            vars(self)["_support"] = _mask(support)
        self.__post_init__()

    def __post_init__(self) -> None:
        if self.coef is None:
            if self._support is None:
                raise SampleError("a truth needs coef, or a mask of the true columns as support")
            return
        coef = _vector(_numbers("truth.coef", self.coef))
        if coef.ndim != 1 or np.isinf(coef).any():
            raise SampleError("truth.coef must hold one finite slope for each column")
        vars(self)["coef"] = coef
        if self.support.shape != coef.shape or coef[~self.support].any():
            raise SampleError("truth.support must be as long as coef, and hold every nonzero slope")

    @property
    def support(self) -> np.ndarray:
        """Mask of the columns in the true model."""
        return np.asarray(self.coef) != 0 if self._support is None else self._support


@dataclass(frozen=True)
class Sample:
    """One replicate's data.

    Lists, data frames and column vectors become arrays. Parts whose shapes disagree are refused.

    Attributes
    ----------
    X, y : ndarray
        Training part.
    X_val, y_val : ndarray, optional
        Validation part, which methods may tune on.
    X_test, y_test : ndarray, optional
        Test part, which only metrics see.
    truth : Truth, optional
        None for real data.
    names : sequence of str, optional
        Column names; X1, X2, ... when absent.
    groups : ndarray, optional
        A label for each training row. Rows with one label belong together, as repeated visits do.
    groups_val : ndarray, optional
        The same for the validation rows.
    family : {"gaussian", "binomial", "multinomial", "poisson", "cox"}, optional
        The kind of response, which decides the loss. By default two columns are survival times,
        text or at most two values are classes, and anything else is a measurement.
    sample_weight, offset, strata, entry : ndarray, optional
        A value for each training row, which methods get under these keywords. Any validation and
        test parts then need their own, as `offset_val` and `offset_test` and so on.
    column_groups : ndarray, optional
        A label for each column. Columns with one label belong together, as a factor's indicators
        do. A method whose `fit` names this keyword gets them.
    eta_test : ndarray, optional
        The true linear predictor of each test row, for the model error of a truth without slopes.

    Examples
    --------
    >>> sample = Sample([[1, 0], [2, 1], [3, 0]], [2.1, 3.9, 6.2], truth=Truth([2, 0]))
    >>> sample.X.shape, sample.truth.support.tolist()
    ((3, 2), [True, False])
    """

    X: np.ndarray
    y: np.ndarray
    X_val: np.ndarray | None = None
    y_val: np.ndarray | None = None
    X_test: np.ndarray | None = None
    y_test: np.ndarray | None = None
    truth: Truth | None = None
    names: Sequence[str] | None = None
    groups: np.ndarray | None = None
    groups_val: np.ndarray | None = None
    family: str | None = None
    sample_weight: np.ndarray | None = None
    offset: np.ndarray | None = None
    strata: np.ndarray | None = None
    entry: np.ndarray | None = None
    sample_weight_val: np.ndarray | None = None
    offset_val: np.ndarray | None = None
    strata_val: np.ndarray | None = None
    entry_val: np.ndarray | None = None
    sample_weight_test: np.ndarray | None = None
    offset_test: np.ndarray | None = None
    strata_test: np.ndarray | None = None
    entry_test: np.ndarray | None = None
    column_groups: np.ndarray | None = None
    eta_test: np.ndarray | None = None

    def __post_init__(self) -> None:
        fields = vars(self)
        columns = getattr(self.X, "columns", None)
        for part in ("", "_val", "_test"):
            if not part or fields[f"X{part}"] is not None or fields[f"y{part}"] is not None:
                fields.update(_part(fields, part, columns))
        p = self.X.shape[1]
        if self.names is None and columns is not None and all(isinstance(c, str) for c in columns):
            fields["names"] = list(columns)
        if self.names is not None and len(self.names) != p:
            raise SampleError(f"names has {len(self.names)} entries, but X has {p} columns")
        if self.truth is not None:
            fields["truth"] = _truth(self.truth, p)
        if self.column_groups is not None:
            fields["column_groups"] = column_labels(self.column_groups, p)
        if self.eta_test is not None:
            fields["eta_test"] = _vector(_numbers("eta_test", self.eta_test))
            if self.X_test is None or self.eta_test.shape != (len(self.X_test),):
                raise SampleError("eta_test must hold one number for each row of X_test")
        if self.family not in (None, *FAMILIES):
            raise SampleError(f"family must be one of {', '.join(FAMILIES)}, not {self.family!r}")


def draw_replicate(generator: Any, rng: np.random.Generator, replicate_id: tuple[int, int]) -> Any:
    """Draw a sample. A `draw` that names `replicate_id` gets the study's seed and the number."""
    if _names_replicate_id(getattr(type(generator), "draw", None)):
        return generator.draw(rng, replicate_id=replicate_id)
    return generator.draw(rng)


@cache
def _names_replicate_id(draw: Any) -> bool:
    return inspect.isfunction(draw) and "replicate_id" in inspect.signature(draw).parameters


def row_keywords(data: Any, part: str = "") -> dict[str, np.ndarray]:
    """The weights, offset, strata and entry times that a data set, or a sample's part, has.

    `part` is "", "_val" or "_test".
    """
    values = {name: getattr(data, name + part, None) for name in ROW_KEYWORDS}
    return {name: np.asarray(each) for name, each in values.items() if each is not None}


def numbered_names(p: int) -> list[str]:
    """Name columns as papers do, from 1."""
    return [f"X{j + 1}" for j in range(p)]


def column_labels(given: Any, p: int) -> np.ndarray:
    """Check that `column_groups` has a number or a text for each of p columns."""
    labels = list(given) if np.iterable(given) and not isinstance(given, str | Mapping) else []
    if len(labels) != p:
        raise SampleError(f"column_groups must list a label for each of the {p} columns")
    for label in labels:
        if not isinstance(label, str | Real) or label != label:  # as NaN is not
            raise SampleError(
                f"column_groups holds {label!r}, which is neither a number nor a text"
            )
    return np.array(labels)


def _mask(given: ArrayLike) -> np.ndarray:
    mask = np.array(given)
    if mask.ndim != 1 or mask.dtype != bool:
        raise SampleError(
            "truth.support must hold True or False for each column, and not the true ones' indices"
        )
    return mask


def _part(fields: dict[str, Any], part: str, columns: Any) -> dict[str, np.ndarray]:
    """The training, validation or test part as arrays. The training part comes first."""
    x_name, y_name = f"X{part}", f"y{part}"
    X, y = fields[x_name], fields[y_name]
    if X is None or y is None:
        raise SampleError(f"{x_name} and {y_name} go together, but one of them is None")
    if columns is not None and list(getattr(X, "columns", columns)) != list(columns):
        raise SampleError(f"{x_name} must have the columns of X, in the same order")
    X = _numbers(x_name, X)
    if X.ndim != 2 or not X.shape[1]:
        raise SampleError(f"{x_name} must have rows and columns, but its shape is {X.shape}")
    arrays = {y_name: _response(y_name, y, len(X))}
    for name in ("groups", *ROW_KEYWORDS):
        values = fields.get(name + part)
        if name != "groups" and (values is None) != (fields[name] is None):
            raise SampleError(f"{name} and {name}{part} go together, but one of them is None")
        if values is not None:
            is_labels = name in ("groups", "strata")
            values = np.asarray(values) if is_labels else _numbers(name + part, values)
            arrays[name + part] = _vector(values)
    for name, values in arrays.items():
        if values.shape[:1] != X.shape[:1]:
            raise SampleError(f"{name} has shape {values.shape}, but {x_name} has {len(X)} rows")
    if part and X.shape[1] != fields["X"].shape[1]:
        raise SampleError(f"{x_name} has {X.shape[1]} columns, but X has {fields['X'].shape[1]}")
    if part and arrays[y_name].ndim != fields["y"].ndim:
        raise SampleError(f"{y_name} and y must have the same number of columns")
    return arrays | {x_name: X}


def _response(name: str, given: Any, rows: int) -> np.ndarray:
    try:
        y = np.asarray(given)
    except ValueError:
        raise SampleError(f"{name} has rows of different lengths") from None
    if y.shape in ((rows, 1), (1, rows)):
        y = y.ravel()
    if y.dtype == object and not any(isinstance(value, str) for value in y.flat):
        y = _numbers(name, y)
    if y.ndim > 1 and not (y.shape[1:] == (2,) and np.isin(y[:, 1], (0, 1)).all()):
        raise SampleError(
            f"{name} has shape {y.shape}; it must hold one value for each of the {rows} rows, "
            "or two columns: a time, and an event that is 0 or 1"
        )
    return y


def _truth(truth: Any, p: int) -> Any:
    truth = truth if hasattr(truth, "support") else Truth(truth)
    for name in ("coef", "support"):
        values = getattr(truth, name, None)
        if values is not None and np.shape(values) != (p,):
            raise SampleError(
                f"truth.{name} has {np.size(values)} entries, but X has {p} columns; "
                "give one for each column, zeros included, and not the indices of the true ones"
            )
    if getattr(truth.support, "dtype", None) != np.dtype(bool):
        raise SampleError("truth.support must be an array of True and False; use dgps.Truth(coef)")
    return truth


def _numbers(name: str, given: Any) -> np.ndarray:
    try:
        values = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
        if values.dtype.kind not in "cSU":
            return values if values.dtype.kind == "f" else values.astype(float)
    except (TypeError, ValueError):
        pass
    raise SampleError(f"{name} must be an array of numbers, and this {type(given).__name__} is not")


def _vector(values: np.ndarray) -> np.ndarray:
    return values.ravel() if values.ndim == 2 and 1 in values.shape else values
