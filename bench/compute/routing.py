"""Pass the groups, the weights, the validation rows and the truth to each part that takes them.

A `fit` gets the extras that it names. A pipeline is fitted step by step, since its steps change the
columns. Any other wrapper of scikit-learn's passes them on by that library's metadata routing.
"""

import inspect
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from bench.plan.instantiate import takes
from bench.plan.nesting import inner_estimators, with_nested
from dgps.sample import ROW_KEYWORDS

Extras = dict[str, np.ndarray]
# The extras with a value for each training row, and those with one for each column.
BY_ROW = ("groups", *ROW_KEYWORDS)
BY_COLUMN = ("true_support", "column_groups")


def fit_call(estimator: Any, X: Any, y: np.ndarray, extras: Extras) -> Callable:
    """Prepare the call that fits a method. Only that call is to be timed."""
    if extras and _is_pipeline(estimator):
        return partial(_fit_pipeline, estimator, X, y, extras)
    return _prepare(estimator, estimator.fit, X, y, extras)


def _fit_pipeline(pipeline: Any, X: Any, y: np.ndarray, extras: Extras) -> None:
    """Fit step by step, so that the validation rows are transformed as the training rows are."""
    steps = [step for _, step in pipeline.steps if step not in (None, "passthrough")]
    extras = dict(extras)
    for position, step in enumerate(steps[:-1], 1):
        if hasattr(step, "fit_transform") and not hasattr(step, "steps"):
            X = _prepare(step, step.fit_transform, X, y, extras)()
        else:
            fit_call(step, X, y, extras)()
            X = step.transform(X)
        later = [part for each in steps[position:] for part in with_nested(each)]
        wanted = _named_by(later, extras)
        if "X_val" in wanted:
            extras["X_val"] = step.transform(extras["X_val"])
        if hasattr(step, "get_support"):
            for name in wanted.intersection(BY_COLUMN):
                extras[name] = extras[name][step.get_support()]
    fit_call(steps[-1], X, y, extras)()


def _prepare(estimator: Any, fit: Callable, X: Any, y: np.ndarray, extras: Extras) -> Callable:
    """Bind a fit to the extras that reach a part of the estimator, and warn of the rest."""
    named = _named_by([estimator], extras)
    others = {name: values for name, values in extras.items() if name not in named}
    routed: set[str] = set()
    if others:
        routed = _route(estimator, others, named, X.shape)
        _check_weights_and_offsets(estimator, others, routed)
        if "groups" in others:
            _split_by_groups(estimator, X, y, others["groups"], "groups" in routed)
        _warn_of_withheld(estimator, others, routed)
    # Copies, so that a method which writes to its input cannot harm the next.
    call = partial(fit, X, y, **{name: extras[name].copy() for name in named | routed})
    return partial(_with_routing, call) if routed else call


def _route(wrapper: Any, extras: Extras, named: set[str], shape: tuple[int, int]) -> set[str]:
    """Let the parts inside a wrapper request the extras that they name. Give those that arrive."""
    if not _is_router(wrapper):
        return set()
    inner = with_nested(wrapper, through=_is_router)[1:]
    wanted = _named_by(inner, extras)
    if "groups" in extras and any(map(_splits_by_group, inner)):
        wanted.add("groups")
    routable = set(BY_ROW)
    # A search splits whatever has as many values as X has rows.
    if shape[0] != shape[1] and _keeps_columns(wrapper):
        routable.update(BY_COLUMN)
    wanted &= routable
    if not wanted:
        return set()

    def request() -> set[str]:
        passed = wanted | named
        for part in (wrapper, *inner):
            _request(part, passed)
        return set(wrapper.get_metadata_routing().consumes("fit", wanted))

    return _with_routing(request)


def _request(part: Any, names: set[str]) -> None:
    """Have a part's fit, its score and its scorers ask for those of the names that they take."""
    for method in ("fit", "score"):
        function = getattr(type(part), method, None)
        asked = {name: True for name in names if takes(function, name)}
        if asked and hasattr(part, f"set_{method}_request"):
            getattr(part, f"set_{method}_request")(**asked)
    if "sample_weight" in names and (scoring := _scoring_of(part)):
        part.scoring = _weighted(scoring)


def _scoring_of(part: Any) -> Any:
    """Give the scoring by which a part chooses, unless that is its estimator's own `score`."""
    from sklearn.base import is_classifier
    from sklearn.feature_selection import RFECV

    if isinstance(part, RFECV) and part.scoring is None:
        return "accuracy" if is_classifier(part.estimator) else "r2"
    return getattr(part, "scoring", None)


def _weighted(scoring: Any) -> Any:
    """Make the scorers of a search ask for the weights."""
    from sklearn.metrics import get_scorer

    if isinstance(scoring, list | tuple):
        return {name: _weighted(name) for name in scoring}
    if isinstance(scoring, dict):
        return {name: _weighted(each) for name, each in scoring.items()}
    scorer = get_scorer(scoring)
    if not hasattr(scorer, "set_score_request"):  # a plain function, which gets no extras
        return scorer
    # Otherwise every score would be NaN, and the first candidate would win.
    if hasattr(scorer, "_score_func") and not takes(scorer._score_func, "sample_weight"):
        raise ValueError(f"the scoring {scoring} takes no sample_weight, which these data have")
    return scorer.set_score_request(sample_weight=True)


def _with_routing(call: Callable[[], Any]) -> Any:
    from sklearn import config_context

    with config_context(enable_metadata_routing=True):
        return call()


def _check_weights_and_offsets(estimator: Any, extras: Extras, routed: set[str]) -> None:
    """Refuse a model that would ignore them. A step that only transforms the columns may."""
    for name in filter(extras.__contains__, ROW_KEYWORDS):
        for part in with_nested(estimator, through=_is_router):
            is_wrapper = _is_router(part) and bool(inner_estimators(part))
            is_transformer = hasattr(part, "transform") and not hasattr(part, "get_support")
            if is_wrapper or is_transformer:
                continue
            if not _names(part, name):
                raise ValueError(f"{type(part).__name__} takes no {name}, which these data have")
            if name not in routed:
                raise ValueError(_cannot_pass(estimator, [name]))


def _split_by_groups(estimator: Any, X: Any, y: Any, groups: np.ndarray, is_routed: bool) -> None:
    """Give the groups to the outermost folds, and warn of any folds that do not get them."""
    reached = with_nested(estimator, through=_is_router) if is_routed else []
    for part in with_nested(estimator):
        if not hasattr(part, "cv") or _names(part, "groups"):
            continue
        if part is estimator and _splits_by_group(part):
            # This also serves a class that keeps a splitter, and passes nothing on.
            part.cv = list(part.cv.split(X, y, groups))
        elif not _splits_by_group(part):
            whose = "its folds" if part is estimator else f"the folds of its {type(part).__name__}"
            advice = "give it a cv such as GroupKFold"
            warnings.warn(f"{whose} ignore the groups; {advice}", stacklevel=1)
        elif not any(part is each for each in reached):
            warnings.warn(_cannot_pass(estimator, ["groups"]), stacklevel=1)


def _warn_of_withheld(estimator: Any, extras: Extras, routed: set[str]) -> None:
    reached = with_nested(estimator, through=_is_router)
    withheld = _named_by(reached, extras) - routed
    # A part that takes an extra itself answers for the parts inside it.
    for part in reached:
        if not _is_router(part):
            withheld |= _named_by(with_nested(part), extras) - _named_by([part], extras)
    if withheld:
        names = [name for name in extras if name in withheld]
        warnings.warn(_cannot_pass(estimator, names), stacklevel=1)


def _cannot_pass(estimator: Any, names: list[str]) -> str:
    return f"{type(estimator).__name__} cannot pass {', '.join(names)} on to its estimator"


def _named_by(parts: list[Any], extras: Extras) -> set[str]:
    return {name for name in extras if any(_names(part, name) for part in parts)}


def _names(estimator: Any, name: str) -> bool:
    fit = getattr(type(estimator), "fit", None)
    if name in ("X_val", "y_val"):
        return takes(fit, "X_val") and not _refuses_validation_rows(estimator)
    return takes(fit, name)


def _refuses_validation_rows(estimator: Any) -> bool:
    """scikit-learn's boosting takes them to stop early, and raises an error if that is off."""
    if getattr(estimator, "early_stopping", None) is not False:
        return False
    from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor

    return isinstance(estimator, HistGradientBoostingClassifier | HistGradientBoostingRegressor)


def _is_pipeline(estimator: Any) -> bool:
    """Say whether this is scikit-learn's own class. A subclass may fit in its own way."""
    kind = type(estimator)
    return (kind.__module__, kind.__name__) == ("sklearn.pipeline", "Pipeline")


def _is_router(estimator: Any) -> bool:
    """Say whether an estimator's `fit` takes any keywords, and routes them to its parts."""
    if not hasattr(estimator, "get_metadata_routing"):
        return False
    parameters = inspect.signature(estimator.fit).parameters.values()
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return False
    from sklearn.base import BaseEstimator

    # What every estimator inherits only lists its own requests.
    return type(estimator).get_metadata_routing is not BaseEstimator.get_metadata_routing


def _keeps_columns(estimator: Any) -> bool:
    """Say whether the innermost estimator is sure to get the columns that this one gets."""
    from sklearn.base import OneToOneFeatureMixin
    from sklearn.feature_selection import SelectFromModel

    if _is_pipeline(estimator):
        *before, last = inner_estimators(estimator)
        is_kept = all(isinstance(step, OneToOneFeatureMixin) for step in before)
        return is_kept and _keeps_columns(last)
    is_search = hasattr(estimator, "refit") and hasattr(estimator, "estimator")
    if is_search or isinstance(estimator, SelectFromModel):
        return _keeps_columns(estimator.estimator)
    return not (_is_router(estimator) and inner_estimators(estimator))


def _splits_by_group(estimator: Any) -> bool:
    cv: Any = getattr(estimator, "cv", None)
    if hasattr(cv, "get_metadata_routing"):
        return bool(cv.get_metadata_routing().consumes("split", ["groups"]))
    return takes(getattr(type(cv), "split", None), "groups")
