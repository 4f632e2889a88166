"""Refuse a study that cannot work, before any work is done."""

import inspect
import os
import pkgutil
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import get_object

from bench.compose.modules import OWN_PACKAGES
from bench.compose.schema import Limits
from bench.errors import UsageError, first_line, unknown
from bench.plan.arguments import parameters_of
from bench.plan.instantiate import (
    DIRECTIVES,
    Declarations,
    Generator,
    Method,
    build_generator,
    takes,
    targets_in,
    with_params,
)
from bench.plan.nesting import with_nested
from dgps.errors import DataNotSuppliedError
from methods.core.preflight import check_before_fit, supported_families, validates_arguments

TRUTH_WORDS = {"yes", "no", "on", "off", "true", "false"}
HYDRA_KEYS = ("_target_", "_partial_", "_args_", "_convert_", "_recursive_")
# A worker holds a sample, the copy that a method gets, and that method's standardised copy.
SHARE_OF_MEMORY = 0.25
BYTES_PER_NUMBER = 8
# The models of scikit-learn that compute their answer once, in `fit`, and cannot declare it.
ANSWER_IN_FIT = ("sklearn.linear_model", "sklearn.svm", "sklearn.ensemble")
# By an estimator's family, the responses that it cannot be fitted to at all.
CANNOT_READ = {
    "gaussian": ("cox",),
    "binomial": ("gaussian", "cox"),
    "poisson": ("cox",),
    "cox": ("gaussian", "binomial", "poisson"),
}


def check_arguments(config: Any, where: str, folder: Path) -> None:
    """Check that every `_target_` exists, and takes the arguments that it is given."""
    if isinstance(config, str) and config == "???":
        raise UsageError(f"{where} is left as ???; give it a value")
    if isinstance(config, list):
        for position, item in enumerate(config):
            check_arguments(item, f"{where}.{position}", folder)
    if not isinstance(config, dict):
        return
    if "_target_" in config:
        target = locate(config["_target_"], where, folder)
        parameters = parameters_of(target)
        takes_any = parameters is None or any(p.kind is p.VAR_KEYWORD for p in parameters.values())
        for key, value in config.items():
            if parameters and key in parameters:
                _check_word(value, parameters[key], target, f"{where}.{key}")
            elif not takes_any and key not in (*HYDRA_KEYS, *DIRECTIVES):
                raise unknown("key", key, parameters or (), where)
    for key, item in config.items():
        check_arguments(item, f"{where}.{key}", folder)


def describe(config: Any) -> dict[str, str]:
    """Give the first paragraph of each target's docstring."""
    return {target: first_paragraph(get_object(target)) for target in targets_in(config)}


def first_paragraph(documented: Any) -> str:
    text = inspect.cleandoc(documented.__doc__ or "")
    return " ".join(text.partition("\n\n")[0].replace("`", "").split())


def _check_word(value: Any, parameter: inspect.Parameter, target: Any, where: str) -> None:
    """Refuse a word such as `no` or `None` that was read as the wrong type."""
    default = parameter.default
    annotation = str(parameter.annotation)
    if isinstance(default, bool) and isinstance(value, str) and value.lower() in TRUTH_WORDS:
        raise UsageError(f"{where} is the text {value!r}; write true or false")
    if type(default) in (int, float) and re.fullmatch(r"[\d.]+(:[\d.]+)+", str(value)):
        raise UsageError(f"{where} is the text {value!r}; write a number, or a list in the grid")
    if validates_arguments(target):
        return
    if value == "None" and isinstance(default, int | float | None) and "str" not in annotation:
        raise UsageError(f"{where} is the text 'None'; write null")
    takes_text = isinstance(default, str) and default != "auto" and "bool" not in annotation
    if isinstance(value, bool) and (takes_text or parameter.annotation in (str, "str")):
        raise UsageError(
            f"{where} is {str(value).lower()}, but takes text; "
            "YAML reads yes, no, on and off as true or false unless they are in quotes"
        )


def locate(target: Any, where: str, folder: Path) -> Any:
    if not isinstance(target, str) or not all(target.partition(".")):
        raise UsageError(f"{where} needs a name such as module.Class, not {target!r}")
    module, _, name = target.rpartition(".")
    root = module.split(".")[0]
    if root == "__main__":
        raise UsageError(f"{where}: workers cannot import {target}; move {name} into a module")
    try:
        origin = getattr(import_module(root), "__file__", None)
        own = folder / f"{root}.py"
        if root not in OWN_PACKAGES and own.is_file() and not (origin and own.samefile(origin)):
            raise UsageError(f"{own} collides with another module called {root!r}: rename it")
        found = import_module(module)
        if not hasattr(found, name):
            public = [each for each in dir(found) if not each.startswith("_")]
            raise unknown("name", name, public, f"{module} ({where})")
    except UsageError:
        raise
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and error.name == root:
            beside = [info.name for info in pkgutil.iter_modules([str(folder)])]
            raise unknown("module", root, [*beside, "dgps", "methods", "sklearn"], where) from error
        # The module part may end in a class, as in module.Class.create.
        if not (isinstance(error, ModuleNotFoundError) and "not a package" in str(error)):
            cause = f"{type(error).__name__}: {first_line(error)}"
            raise UsageError(f"{where}: importing {module} failed with {cause}") from error
    with _as_usage_error(where):
        return get_object(target)


def checked_generator(config: dict, where: str, limits: Limits) -> Generator:
    # First by the config's n and p, since even the design of a huge sample is slow to build.
    rows = sum(_largest(config, key) for key in ("n", "n_val", "n_test"))
    _check_memory(rows, _largest(config, "p"), limits)
    with _as_usage_error(where):
        generator = build_generator(config)
    if not isinstance(generator, Generator):
        raise UsageError(f"{where}: {config['_target_']} has no method draw(rng)")
    declared = Declarations.of(generator)
    counts = declared.n, declared.n_val, declared.n_test
    _check_memory(sum(n for n in counts if isinstance(n, int)), declared.p, limits)
    return generator


def check_method(config: dict, generator: Any, where: str) -> list[str]:
    """Check a method, and give a sentence for each option that is set and has no effect."""
    declared = Declarations.of(generator)
    is_pooled = bool(config.get("_pooled_"))
    lacks_validation = declared.n_val == 0
    shape = None
    if declared.n and declared.p:
        shape = declared.n + is_pooled * (declared.n_val or 0), declared.p
    with _as_usage_error(where):
        estimator = Method(config).build(random_state=0)
        if not hasattr(estimator, "fit"):
            raise TypeError(f"{config['_target_']} has no method fit(X, y)")
        if config.get("_read_"):
            check_before_fit(estimator)
            estimator = with_params(estimator, config["_read_"])
        takes_validation = takes(type(estimator).fit, "X_val")
        gets_validation = takes_validation and not lacks_validation and not is_pooled
        idle = check_before_fit(estimator, shape, gets_validation)
        is_tuned_on_it = takes_validation and getattr(estimator, "tune", None) == "validation"
        if is_tuned_on_it and lacks_validation:
            raise ValueError("tune=validation needs a validation part: set dgp.n_val")
        _check_family(estimator, declared.family)
    if is_pooled and lacks_validation:
        idle.append("_pooled_ has no effect, since the data have no validation part.")
    if config.get("_read_") and type(estimator).__module__.startswith(ANSWER_IN_FIT):
        raise UsageError(f"{where}: {config['_target_']} has to be fitted again for its _read_")
    return idle


def _check_family(estimator: Any, family: str | None) -> None:
    """Refuse an estimator, or one inside it, whose declared family cannot read the response."""
    for part in with_nested(estimator, through=_passes_response_on):
        own = getattr(part, "family", None)
        if not (validates_arguments(part) and isinstance(own, str)):
            continue
        if family not in CANNOT_READ.get(own, ()):
            continue
        name = type(part).__name__
        advice = f"set family: {family}"
        if family not in supported_families(part):
            advice = f"{name} cannot fit that family"
        raise ValueError(f"{name} has the family {own}, but the response is {family}; {advice}")


def _passes_response_on(estimator: Any) -> bool:
    """Say whether a wrapper is known to leave y as it is. A user's own may well transform it."""
    return type(estimator).__module__.partition(".")[0] in ("sklearn", "methods")


def method_facts(config: dict, where: str) -> dict[str, Any]:
    """Give a row's `departures` and `takes_truth`, which inner estimators count towards."""
    departures: dict[str, str] = {}
    with _as_usage_error(where):
        estimator = Method(config).build(random_state=0)
        if config.get("_read_"):
            estimator = with_params(estimator, config["_read_"])
        parts = with_nested(estimator)
        for part in parts:
            prefix = "" if part is estimator else f"{type(part).__name__}: "
            for sentence in _own_departures(part):
                departures.setdefault(sentence, prefix + sentence)
    return {
        "departures": list(departures.values()),
        "takes_truth": any(takes(getattr(type(p), "fit", None), "true_support") for p in parts),
    }


def _own_departures(estimator: Any) -> list[str]:
    if not callable(getattr(estimator, "departures", None)):
        return []
    sentences = estimator.departures()
    if not isinstance(sentences, list | tuple) or not all(isinstance(s, str) for s in sentences):
        raise TypeError(f"departures() must return a list of sentences, not {sentences!r}")
    return list(sentences)


@contextmanager
def _as_usage_error(where: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        cause: BaseException = error
        while isinstance(cause, InstantiationException) and cause.__cause__:
            cause = cause.__cause__
        if isinstance(cause, DataNotSuppliedError):
            raise cause from None
        raise UsageError(f"{where}: {first_line(cause)}") from cause


def _check_memory(rows: float, columns: float, limits: Limits) -> None:
    needed = BYTES_PER_NUMBER * max(rows, 1) * columns / 1e9
    allowed = limits.sample_gb
    if allowed is None and hasattr(os, "sysconf"):
        allowed = SHARE_OF_MEMORY * os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9
    if allowed and needed > allowed:
        raise UsageError(
            f"one sample of {rows:,.0f} rows and {columns:,.0f} columns needs {needed:,.1f} GB of "
            f"memory; the limit is {allowed:.1f} GB (limits.sample_gb)"
        )


def _largest(node: Any, key: str) -> float:
    """Find the largest number that a config has under a key, at any depth."""
    if isinstance(node, list):
        return max((_largest(item, key) for item in node), default=0)
    if not isinstance(node, dict):
        return 0
    own = node[key] if type(node.get(key)) in (int, float) else 0
    return max(own, _largest(list(node.values()), key))
