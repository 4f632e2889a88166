"""Pipelines and searches get the groups and the validation rows, or say that they do not."""

import numpy as np
import pytest
from sklearn.linear_model import Lasso, LassoCV
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from bench.compute.routing import fit_call
from methods import Penalized

RNG = np.random.default_rng(0)
GROUPS = np.arange(40).repeat(3)
X = 5 + 3 * (RNG.normal(size=(40, 100))[GROUPS] + 0.1 * RNG.normal(size=(120, 100)))
NOISE = RNG.normal(size=40)[GROUPS] + 0.1 * RNG.normal(size=120)


def fitted(estimator, y=NOISE, **extras):
    fit_call(estimator, X.copy(), y, extras)()
    return estimator


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
@pytest.mark.parametrize("tune", ["cv", "validation"])
def test_a_pipeline_selects_what_its_model_would_alone(tune):
    y, X_val = X[:, 0] / 3 + NOISE, 5 + 3 * RNG.normal(size=(50, 100))
    validation = {"X_val": X_val, "y_val": X_val[:, 0] / 3 + RNG.normal(size=50)}
    extras = {"groups": GROUPS} if tune == "cv" else validation
    alone = Penalized(tune=tune, random_state=0).fit(X, y, **extras)
    inner = make_pipeline("passthrough", Penalized(tune=tune, random_state=0))
    piped = fitted(make_pipeline(StandardScaler(), inner), y, **extras)
    assert 0 < alone.get_support().sum() < 30
    assert piped.predict(X_val) == pytest.approx(alone.predict(X_val), abs=1e-4)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_folds_by_group_get_the_groups():
    def search():
        return GridSearchCV(Lasso(), {"alpha": [0.1, 3]}, cv=GroupKFold(3))

    expected = search().fit(X, NOISE, groups=GROUPS).cv_results_["mean_test_score"]
    assert fitted(search(), groups=GROUPS).cv_results_["mean_test_score"].tolist() == [*expected]
    assert not fitted(LassoCV(alphas=[0.1, 3], cv=GroupKFold(3)), groups=GROUPS).coef_.any()


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
def test_what_cannot_be_passed_on_is_named():
    search = GridSearchCV(Penalized(tune="bic"), {"penalty": ["lasso"]}, cv=2)
    with pytest.warns(UserWarning) as caught:
        fitted(search, groups=GROUPS)
    messages = " ".join(str(warning.message) for warning in caught)
    assert "folds ignore the groups" in messages and "cannot pass groups on" in messages
