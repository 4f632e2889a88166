"""The regression forest of the packaged studies, which name its arguments as scikit-learn does."""

from typing import Any

from methods.forest.estimator import ForestImportance


def regression_forest(
    n_estimators: int = 500,
    max_features: Any = 1 / 3,
    random_state: int | None = None,
    **others: Any,
) -> Any:
    """A random forest with the defaults of R's randomForest, for prediction alone.

    It is ours, unless an argument is given that only scikit-learn's RandomForestRegressor has.
    """
    shared = {"max_features": max_features, "random_state": random_state}
    if not others and max_features not in (None, "log2") and n_estimators != 1:
        return ForestImportance(measure=None, n_trees=n_estimators, **shared)
    from sklearn.ensemble import RandomForestRegressor

    # R splits nodes of more than five drawn rows, which hold about four distinct ones.
    return RandomForestRegressor(n_estimators, **({"min_samples_split": 4} | shared | others))
