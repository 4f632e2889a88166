"""scikit-learn may change its private checks of arguments. Then methods/core/parameters.py must."""

from numbers import Integral

import pytest
from sklearn.base import BaseEstimator

CHANGED = "scikit-learn's private checks of arguments have changed; mend methods/core/parameters.py"


def test_the_private_checks_work_as_we_rely_on():
    try:
        from methods.core import parameters as p

        rules = {
            "count": [p.Interval(Integral, 1, None, closed="left")],
            "share": [p.Interval(p.RealNotInt, 0, 1, closed="right")],
            "name": [p.StrOptions({"a"})],
            "model": [p.HasMethods(["fit"]), None],
        }

        class Estimator(BaseEstimator):
            _parameter_constraints = rules

            def __init__(self, count=1, share=0.5, name="a", model=None):
                self.count, self.share, self.name, self.model = count, share, name, model

        @p.validate_params(rules, prefer_skip_nested_validation=True)
        def function(count=1, share=0.5, name="a", model=None):
            pass

        for check in (function, lambda **given: Estimator(**given)._validate_params()):
            check()
            for argument, value in {"count": 0, "share": 1, "name": "b", "model": 3}.items():
                with pytest.raises(ValueError, match=f"'{argument}'"):
                    check(**{argument: value})
        assert rules["name"][0].options == {"a"}
    except (Exception, pytest.fail.Exception) as error:
        pytest.fail(f"{CHANGED}: {error!r}")
