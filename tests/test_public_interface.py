"""What released versions offered. The files in released/ are frozen: add, and change nothing."""

import inspect
import json
import pickle
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import sklearn
from sklearn.base import clone

from methods.forest.released import load_pickle

FROZEN = Path(__file__).with_name("released")
INTERFACES = [json.loads(path.read_text()) for path in sorted(FROZEN.glob("interface*.json"))]
SIGNATURES = [pair for released in INTERFACES for pair in released["signatures"].items()]
MODULES = sorted({pair for released in INTERFACES for pair in released["modules"].items()})


def parameters(function):
    """Each parameter's name, kind and default, in order."""
    listed = inspect.signature(function).parameters.values()
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in listed
    ]


def resolve(name):
    package, *attributes = name.split(".")
    found = import_module(package)
    for attribute in attributes:
        found = getattr(found, attribute)
    return found


@pytest.mark.parametrize(("name", "then"), SIGNATURES, ids=[name for name, _ in SIGNATURES])
def test_every_released_call_still_fits(name, then):
    now = parameters(resolve(name))
    required = {p[0] for p in then if p[2] is None}  # which may gain a default
    now = [[name, kind, None if name in required else default] for name, kind, default in now]
    by_position = [p for p in then if p[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(by_position)] == by_position
    assert [p for p in then if p not in now] == []
    assert [p for p in now if p not in then and p[2] is None and "VAR" not in p[1]] == []


@pytest.mark.parametrize(("name", "module"), MODULES)
def test_an_export_is_still_in_its_released_module(name, module):
    assert getattr(import_module(module), name.rpartition(".")[2]) is resolve(name)


def test_the_races_keep_the_names_that_stored_configs_give():
    from hydra.utils import get_object

    from bench.races import in_r, race

    assert get_object("methods.peers.race.gap") is race.gap
    assert get_object("methods.peers.in_r.RsmRace") is in_r.RsmRace


@pytest.mark.parametrize("load", [pickle.load, load_pickle])
def test_released_pickles_of_fitted_estimators_still_predict(load):
    if load is pickle.load and tuple(map(int, sklearn.__version__.split(".")[:2])) >= (1, 10):
        pytest.skip("scikit-learn 1.10 cannot read its earlier trees")
    with (FROZEN / "fitted.pickle").open("rb") as file:
        X, fits = load(file)
    for fit, support, predicted in fits:
        np.testing.assert_array_equal(fit.get_support(), support)
        np.testing.assert_allclose(fit.predict(X), predicted, rtol=1e-6)


@pytest.fixture(scope="module")
def pickled():
    """Every estimator of commit 355547a, with what it was fitted to and what it then gave."""
    with (FROZEN / "fitted_355547a.pickle").open("rb") as file:
        return pickle.load(file)


def assert_gives_what_it_gave(fit, X, then):
    np.testing.assert_array_equal(fit.get_support(), then["support"], err_msg=then["repr"])
    if then["predicted"] is not None:
        np.testing.assert_allclose(
            fit.predict(X), then["predicted"], rtol=1e-5, atol=1e-6, err_msg=then["repr"]
        )


def test_released_pickles_open_whole(pickled):
    for then in pickled["fits"]:
        fit = then["fit"]
        assert repr(fit) == then["repr"]
        assert set(then["params"]) <= set(fit.get_params())
        for name, value in then["attributes"].items():
            if isinstance(value, np.ndarray | float):
                np.testing.assert_allclose(getattr(fit, name), value, atol=1e-9, err_msg=name)
            else:
                assert repr(getattr(fit, name)) == repr(value)
        assert_gives_what_it_gave(fit, pickled["X"], then)
        assert_gives_what_it_gave(pickle.loads(pickle.dumps(fit)), pickled["X"], then)
    for estimator in pickled["unfitted"]:
        assert clone(estimator).get_params() == estimator.get_params()


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
def test_released_pickles_and_their_clones_can_be_fitted_again(pickled):
    X = pickled["X"]
    for then in pickled["fits"]:
        for estimator in (clone(then["fit"]), pickle.loads(pickle.dumps(then["fit"]))):
            estimator.fit(X, then["y"], **then["keywords"])
            assert_gives_what_it_gave(estimator, X, then)
