"""Sure independence screening, plain and iterated."""

from methods.sis.estimator import SIS
from methods.sis.iterated import ISIS
from methods.sis.marginal import marginal_coefficients

__all__ = ["ISIS", "SIS", "marginal_coefficients"]
