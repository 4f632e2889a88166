"""Every departure from a paper is disclosed, and can be switched off."""

import inspect
import re
from pathlib import Path

import pytest

import methods

PAGE = Path(__file__).parents[2] / "docs/departures.md"
ESTIMATORS = [name for name in methods.__all__ if hasattr(getattr(methods, name), "departures")]


def arguments(name):
    return inspect.signature(getattr(methods, name)).parameters


SWITCHED = [name for name in ESTIMATORS if "as_published" in arguments(name)]


@pytest.mark.parametrize("name", SWITCHED)
def test_the_page_of_departures_leaves_no_estimator_out(name):
    _, listing = PAGE.read_text(encoding="utf-8").split("\n## ", 1)
    listing, _ = listing.split("\n## What is no departure")
    assert re.search(rf"`{name}[`(]", listing)


@pytest.mark.parametrize("name", SWITCHED)
def test_the_switch_is_the_last_keyword_and_leaves_no_departure(name):
    last = list(arguments(name).values())[-1]
    assert (last.name, last.kind, last.default) == ("as_published", last.KEYWORD_ONLY, False)
    assert getattr(methods, name)(as_published=True).departures() == []


@pytest.mark.parametrize("name", ESTIMATORS)
def test_departures_are_sentences_and_come_with_the_switch(name):
    for sentence in getattr(methods, name)().departures():
        assert name in SWITCHED
        assert re.fullmatch(r"[A-Z].*\.", sentence)


@pytest.mark.parametrize(
    ("estimator", "words"),
    [
        (methods.SOIL(candidates="all"), []),
        (methods.SOIL(weighting="bic", compat=True), []),
        (methods.SOIL("binomial"), ["250 rows", "separates", "stratified"]),
        (methods.SOIL(weighting="fiducial", candidates="all"), ["no weight", "standardised"]),
        (methods.RSM(criterion="bic", min_size=1), []),
        (methods.BootstrapSolar(), ["copies", "empty model", "no residual"]),
        (methods.Bolasso(compat=True, stop_early=False), []),
        (methods.StabilitySelection(n_selected=5), []),
        (methods.StabilitySelection(family="cox"), ["raised", "stratified"]),
        (methods.Knockoffs(covariance=[[1.0]]), ["generalised"]),
        (methods.MirrorSplit(n_splits=1), ["Cross-validation"]),
        (methods.ScreeningRule(fraction=0.5), []),
    ],
    ids=str,
)
def test_only_the_departures_that_the_arguments_leave_in_force_are_listed(estimator, words):
    for word, sentence in zip(words, estimator.departures(), strict=True):
        assert word in sentence
