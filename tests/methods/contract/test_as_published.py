"""`departures()` lists all that `as_published` changes, and old pickles do without the argument."""

import pickle

import pytest
from sklearn.base import clone

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_the_published_form_has_no_departure(switched_case):
    assert switched_case.make(as_published=True).departures() == []


def test_without_departures_the_switch_changes_nothing(faithful_case, assert_same):
    X, y = faithful_case.data(50, 60)
    X[:, 2] = X[:, 1] + 0.1 * X[:, 2]
    default = faithful_case.fit(X, y)
    assert_same(faithful_case.fit(X, y, as_published=True), default, tolerance=0)


def test_a_pickle_that_lacks_the_argument_prints_clones_and_refits(switched_case, assert_same):
    fit = switched_case.make()
    del fit.as_published
    old = pickle.loads(pickle.dumps(fit))
    assert "as_published" not in repr(old)
    assert clone(old).as_published is False
    assert old.departures() == switched_case.make().departures()
    if switched_case.family == "gaussian" and not switched_case.label:
        X, y = switched_case.data(40)
        assert_same(old.fit(X, y), switched_case.fit(X, y), tolerance=0)
