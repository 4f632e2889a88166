"""Compute the cells of one replicate. All that this reaches is in the key of every fit."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

from bench.compute.fitting import as_fitted, draw, fit, moments, same_moments
from bench.compute.measuring import measure_all
from bench.errors import StaleError, first_line
from bench.metrics.answer import Answer, UnreadablePartError, decode, encode
from bench.metrics.reading import read_answer
from bench.plan.instantiate import Method, build_generator, read_after_fit, stream, with_params
from bench.plan.tasks import WARNINGS, Cell, Job, Spec
from dgps.sample import Sample
from dgps.simulation import Simulation
from methods.core.warnings import DataWarning, IdleOptionWarning, unchecked

MOST_WARNINGS = 5


@lru_cache(maxsize=256)
def generator_of(spec: Spec) -> Any:
    with warnings.catch_warnings(action="ignore"):  # the parent has reported them
        return build_generator(spec.config)


@cache
def method_of(spec: Spec) -> Method:
    return Method(spec.config)


@dataclass(frozen=True)
class Fit:
    estimator: Any
    sample: Sample
    seconds: float
    warnings: list[str]


class Replicate:
    """One draw of the data, with the fits that several cells share."""

    def __init__(self, dgp: Spec, seed: int, number: int) -> None:
        self.dgp = dgp
        self.seed = seed
        self.number = number
        self.draw_warnings: list[str] = []
        self._drawn: tuple[Sample, list[float]] | None = None
        self._fits: dict[Spec, Fit] = {}

    def compute(self, cell: Cell) -> tuple[dict[str, Any], bytes | None]:
        """Give a cell's values, and its packed answer if that took a fit."""
        if cell.answer is not None:
            try:
                return self._compute(cell, self._stored_answer(cell.job, cell.answer))
            except UnreadablePartError:
                pass  # a new fit shows the error itself
        return self._compute(cell, None)

    def _compute(self, cell: Cell, answer: Answer | None) -> tuple[dict[str, Any], bytes | None]:
        fitted = None
        if answer is None or any(spec.reads == "estimator" for spec in cell.metrics):
            fitted = self.fit(cell.job)
        with _recorded_warnings() as messages:
            if answer is None:
                assert fitted
                stream(self.seed, self.number, 3)
                answer = read_answer(fitted.estimator, fitted.sample, fitted.seconds)
                answer = replace(answer, parts={**answer.parts, "moments": self.draw()[1]})
            estimator = fitted.estimator if fitted else None
            values = measure_all(cell.metrics, answer, estimator, self.seed, self.number)
        if error := answer.errors.get("get_support"):
            messages.append(f"UserWarning: its selection cannot be read: {first_line(error)}")
        if fitted:
            messages = [*fitted.warnings, *messages]
        messages = [*self.draw_warnings, *messages]
        values[WARNINGS] = list(dict.fromkeys(messages))[:MOST_WARNINGS]
        return values, encode(answer) if fitted else None

    def draw(self) -> tuple[Sample, list[float]]:
        """Give the sample and its moments."""
        if self._drawn is None:
            generator = generator_of(self.dgp)
            with _recorded_warnings() as self.draw_warnings:
                sample = draw(generator, self.seed, self.number)
            self._drawn = sample, moments(sample)
        return self._drawn

    def fit(self, job: Job) -> Fit:
        """Fit a job's method, or read its result off the fit of a job that shares it."""
        if job.method not in self._fits:
            self._fits[job.method] = self._fit(job, {})
        shared = self._fits[job.method]
        if not job.read:
            return shared
        if not _reads_after_fit(shared, job.read):
            return self._fit(job, job.read)
        estimator = with_params(shared.estimator, job.read)
        return Fit(estimator, shared.sample, shared.seconds, shared.warnings)

    def _fit(self, job: Job, parameters: dict[str, Any]) -> Fit:
        sample = self.draw()[0]
        method = Method(job.method.config | parameters) if parameters else method_of(job.method)
        # Simulated data have no entry errors, and the checks would count towards the runtime.
        is_simulated = isinstance(generator_of(self.dgp), Simulation)
        checks = unchecked() if is_simulated else nullcontext()
        with _recorded_warnings() as messages, checks:
            if not method.nested:  # the planner has reported them
                warnings.simplefilter("ignore", IdleOptionWarning)
            fitted = fit(method, sample, self.seed, self.number)
        return Fit(*fitted, messages)

    def _stored_answer(self, job: Job, packed: bytes) -> Answer:
        sample, now = self.draw()
        parts, errors = decode(packed)
        if not same_moments(now, parts["moments"]):
            raise StaleError(
                f"{self.dgp.config['_target_']} no longer draws the data that the stored cells "
                "were fitted to. Something that their keys do not cover has changed, such as a "
                "file that only its code names. Pass that file as an argument, or use a new cache="
            )
        return Answer(as_fitted(sample, bool(job.method.config.get("_pooled_"))), parts, errors)


def _reads_after_fit(fitted: Fit, parameters: dict[str, Any]) -> bool:
    """Say whether these arguments can be set after the fit.

    A plain class that does not declare so is tried: it must need each of them to give its answer.
    """
    declared = read_after_fit(type(fitted.estimator))
    undeclared = [name for name in parameters if name not in declared]
    if not undeclared or hasattr(fitted.estimator, "set_params"):
        return True
    whole = read_answer(fitted.estimator, fitted.sample)
    for name in undeclared:
        without = with_params(fitted.estimator, {name: None})
        delattr(without, name)
        with warnings.catch_warnings(action="ignore"):
            answer = read_answer(without, fitted.sample)
        if answer.parts.keys() == whole.parts.keys():
            return False
    return True


@contextmanager
def _recorded_warnings() -> Iterator[list[str]]:
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield messages
    # An empty selection is a result here, and rows that share a fit may differ in it.
    caught = [w for w in caught if getattr(w.message, "code", None) != "nothing_selected"]
    messages += [storable(f"{w.category.__name__}: {_message_template(w.message)}") for w in caught]


def _message_template(warning: Any) -> str:
    """Leave out the rows and columns of one replicate, so that cells can be counted by message."""
    if isinstance(warning, DataWarning):
        return warning.message.replace("{rows}", "some rows").replace("{columns}", "some columns")
    return first_line(warning)


def storable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
