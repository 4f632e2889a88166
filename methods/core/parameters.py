"""scikit-learn's checks of arguments. They are private there, so only this module imports them."""

from sklearn.utils._param_validation import (
    HasMethods,
    Interval,
    RealNotInt,
    StrOptions,
    validate_params,
)

__all__ = ["HasMethods", "Interval", "RealNotInt", "StrOptions", "validate_params"]
