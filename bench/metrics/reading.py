"""Read the answer off any fitted estimator."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from bench.errors import UserCodeError
from bench.metrics import response
from bench.metrics.answer import OWN_PARTS, STANDARD_PARTS, Answer, own_part
from bench.metrics.columns import column_names
from bench.metrics.validation import read_intervals, read_number, read_support, read_values
from bench.metrics.wrappers import Chain, unwrap
from dgps.sample import Sample


def read_answer(estimator: Any, sample: Sample, seconds: float = np.nan) -> Answer:
    """Read every part that the estimator has. An error in one part is kept, and not raised."""
    parts: dict[str, Any] = {}
    errors: dict[str, BaseException] = {}

    def keep(name: str, read: Callable[[], Any]) -> None:
        try:
            if (part := read()) is not None:
                parts[name] = _frozen(part) if isinstance(part, np.ndarray) else part
        except (Exception, SystemExit) as error:
            errors[name] = error

    reader = Reader(estimator, sample, parts)
    for name, read in reader.readers(seconds).items():
        keep(name, read)
    for attribute in parts.pop(OWN_PARTS, ()):
        keep(own_part(attribute), partial(reader.own_array, attribute))
    return Answer(sample, parts, errors)


class Reader:
    """Reads one part at a time. Each method gives None if the estimator lacks its part."""

    def __init__(self, estimator: Any, sample: Sample, parts: dict[str, Any]) -> None:
        self.estimator, self.sample, self.parts = estimator, sample, parts
        self._chain: Chain | None = None

    def readers(self, seconds: float) -> dict[str, Callable[[], Any]]:
        """List the parts of an answer. Later ones may use the earlier."""
        readers: dict[str, Callable[[], Any]] = {
            "runtime_": partial(read_number, seconds, "runtime_"),
            "get_support": self.support,
            "selected": self.selected_names,
            "coef_": self.slopes,
            "intercept_": self.intercept,
            "importances_": self.importances,
            "stay_lambdas_": partial(self.per_column, "stay_lambdas_"),
            "p_values_": partial(self.per_column, "p_values_", np.nan),
            "intervals_": self.intervals,
            "classes_": partial(self.array, "classes_"),
            "path_sizes_": partial(self.array, "path_sizes_"),
            "path_scores_": partial(self.array, "path_scores_"),
            "n_leaves_": self.leaves,
            "credible_sets_": self.credible_sets,
            OWN_PARTS: self.own_names,
        }
        for rows in ("X", "X_test"):
            if (X := getattr(self.sample, rows)) is not None:
                readers[f"predict {rows}"] = partial(self.predictions, X)
                readers[f"predict_proba {rows}"] = partial(self.probabilities, X)
        return readers

    @property
    def chain(self) -> Chain:
        self._chain = self._chain or unwrap(self.estimator, self.sample.X.shape[1])
        return self._chain

    def support(self) -> np.ndarray | None:
        """Read the mask from `get_support()`, the nonzero slopes, or else `support_`."""
        chain = self.chain
        if chain.columns is None:
            return None
        if hasattr(chain.model, "get_support"):
            mask = read_support(chain.model, len(chain.columns), partial(column_names, self.sample))
            return chain.spread(mask, False)
        coef = self._values("coef_")
        if coef is None:
            # A support vector machine has a `support_` too, which holds the indices of rows.
            mask = np.asarray(getattr(chain.model, "support_", None))
            if mask.dtype == bool and mask.shape == chain.columns.shape:
                return chain.spread(mask, False)
            return chain.spread(np.ones(len(chain.columns), bool), False) if chain.selects else None
        if np.isnan(coef).any():
            raise ValueError("coef_ holds NaN")
        # With several classes there is a row of slopes for each.
        return chain.spread(np.count_nonzero(np.atleast_2d(coef), axis=0) > 0, False)

    def selected_names(self) -> list[str] | None:
        if (mask := self.parts.get("get_support")) is None:
            return None
        names = column_names(self.sample)
        return [str(names[j]) for j in mask.nonzero()[0].tolist()]

    def slopes(self) -> np.ndarray | None:
        coef, chain = self._values("coef_"), self.chain
        if coef is None or coef.ndim > 1 or chain.scales is None:
            return None
        return chain.spread(coef * chain.scales, 0.0)

    def intercept(self) -> float | None:
        """Read the intercept, together with what a pipeline's steps shift."""
        if "coef_" not in self.parts:
            return None
        if self.chain.steps:
            return float(self._link(np.zeros((1, self.chain.p)))[0])
        return self._intercept() if hasattr(self.chain.model, "intercept_") else None

    def importances(self) -> np.ndarray | None:
        own = self.per_column("importances_")
        return self.per_column("feature_importances_") if own is None else own

    def per_column(self, attribute: str, dropped: float = 0.0) -> np.ndarray | None:
        """Read one value for each column, with `dropped` for those that a pipeline left out."""
        values = self._values(attribute)
        return None if values is None or values.ndim > 1 else self.chain.spread(values, dropped)

    def intervals(self) -> np.ndarray | None:
        """Read the slopes' intervals, with NaN for the columns that a pipeline left out."""
        chain = self.chain
        given = getattr(chain.model, "intervals_", None)
        if given is None or chain.scales is None:
            return None
        ends = read_intervals(given, len(chain.scales)).T * chain.scales
        return np.column_stack([chain.spread(end, np.nan) for end in ends])

    def own_names(self) -> list[str]:
        """Read the names of the further attributes that the method asks to have stored."""
        given = getattr(self.chain.model, OWN_PARTS, None) or ()
        names = [given] if isinstance(given, str) else list(given)
        if not all(isinstance(name, str) and name.isidentifier() for name in names):
            raise UserCodeError(f"{OWN_PARTS} must list the names of attributes, not {given!r}")
        return [name for name in names if name not in STANDARD_PARTS]

    def own_array(self, attribute: str) -> Any:
        """Read one of the method's own attributes, as an array or as a single value."""
        given = getattr(self.chain.model, attribute, None)
        if given is None:
            return None
        with suppress(ValueError):  # rows of different lengths
            array = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
            if array.dtype.kind in "biufU":
                return array if array.ndim else array.item()
        raise UserCodeError(
            f"{attribute} is in {OWN_PARTS}, so it must be an array of numbers or of texts, "
            f"and this {type(given).__name__} is not"
        )

    def array(self, attribute: str) -> np.ndarray | None:
        given = getattr(self.estimator, attribute, None)
        return None if given is None else np.asarray(given)

    def leaves(self) -> float | None:
        counts = getattr(self.estimator, "n_leaves_", None)
        if counts is None:
            trees = getattr(self.estimator, "estimators_", ())
            counts = [tree.get_n_leaves() for tree in trees if hasattr(tree, "get_n_leaves")]
        return float(np.mean(counts)) if np.size(counts) else None

    def credible_sets(self) -> np.ndarray | None:
        """Read lists of column indices, as a mask with a row for each."""
        sets = getattr(self.chain.model, "credible_sets_", None)
        columns = self.chain.columns
        if sets is None or columns is None:
            return None
        masks = np.zeros((len(sets), self.chain.p), bool)
        last = len(columns) - 1
        for mask, members in zip(masks, sets, strict=True):
            given = np.array(list(members) if np.iterable(members) else [])
            if given.dtype.kind not in "iu" or not 0 <= given.min() <= given.max() <= last:
                raise UserCodeError(f"credible_sets_ must hold lists of indices from 0 to {last}")
            mask[columns[given]] = True
        return masks

    def predictions(self, X: np.ndarray) -> np.ndarray | str | None:
        """Read classes, means or risks. Without `predict`, `coef_` is on the scale of the link."""
        if hasattr(self.estimator, "predict"):
            given = self.estimator.predict(X.copy(), **self._offset(X))
            predicted = np.asarray(given)
            is_text = predicted.size == len(X) and isinstance(predicted.flat[0], str)
            predicted = predicted.ravel() if is_text else read_values(given, "predict()", len(X))
            if "classes_" in self.parts and response.family(self.sample) == "binomial":
                refuse_other_classes(predicted, self.sample)
            return self._rule_or_values(predicted, X, response.MEAN, response.CLASS)
        has_slopes = getattr(self.chain.model, "coef_", None) is not None
        if not has_slopes or response.family(self.sample) == "multinomial":
            return None
        offset = self._offset(X)
        if "coef_" in self.parts and not (offset or hasattr(self.chain.model, "intercept_")):
            return response.MEAN
        eta = self._link(X) + offset.get("offset", 0.0)
        predicted = response.linear_prediction(response.MEAN, eta, self.sample)
        return self._rule_or_values(predicted, X, response.MEAN)

    def probabilities(self, X: np.ndarray) -> np.ndarray | str | None:
        """Read the probability of the second of two classes."""
        if (
            not hasattr(self.estimator, "predict_proba")
            or response.family(self.sample) != "binomial"
        ):
            return None
        given = np.asarray(self.estimator.predict_proba(X.copy(), **self._offset(X)))
        second = given[:, 1] if given.ndim == 2 and given.shape[1] == 2 else given
        second = read_values(second, "predict_proba()", len(X))
        return self._rule_or_values(second, X, response.PROBABILITY)

    def _offset(self, X: np.ndarray) -> dict[str, np.ndarray]:
        """Give the offset of these rows as a keyword, if they have one."""
        offset = response.keywords_of(self.sample, X).get("offset")
        return {} if offset is None else {"offset": offset.copy()}

    def _rule_or_values(self, values: np.ndarray, X: np.ndarray, *rules: str) -> np.ndarray | str:
        """Name the rule by which the slopes give these values, which then need not be stored."""
        if "coef_" not in self.parts:
            return values
        for rule in rules:
            with np.errstate(all="ignore"), suppress(TypeError):  # text is no number
                eta = X @ self.parts["coef_"] + self.parts.get("intercept_", 0.0)
                linear = response.linear_prediction(rule, eta, self.sample)
                if (linear == values).all() or np.allclose(linear, values, 1e-13, 0):
                    return rule
        return values

    def _link(self, X: np.ndarray) -> np.ndarray:
        X = self.chain.transform(X.copy()) if self.chain.steps else X
        return X @ read_values(self.chain.model.coef_, "coef_", X.shape[1]) + self._intercept()

    def _intercept(self) -> float:
        return read_values(getattr(self.chain.model, "intercept_", 0.0), "intercept_", 1).item()

    def _values(self, attribute: str) -> np.ndarray | None:
        model, columns = self.chain.model, self.chain.columns
        if columns is None or (given := getattr(model, attribute, None)) is None:
            return None
        classes = getattr(model, "classes_", None)
        return read_values(
            given, attribute, len(columns), 0 if classes is None else np.size(classes)
        )


def refuse_other_classes(predicted: np.ndarray, sample: Sample) -> None:
    is_defined = ~np.isnan(predicted) if response.is_numeric(predicted) else True
    if len(others := predicted[is_defined & ~np.isin(predicted, response.classes(sample))]):
        raise UserCodeError(
            f"predict() gives {others.tolist()[0]!r}, which is not one of the classes"
        )


def _frozen(array: np.ndarray) -> np.ndarray:
    """Copy an array into one that is read-only and holds no Python objects."""
    array = np.array(array.tolist() if array.dtype.hasobject else array)
    array = array.astype(str) if array.dtype.hasobject else array
    array.flags.writeable = False
    return array
