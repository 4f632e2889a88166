"""An R function as a method."""

from methods.r.estimator import RFunction
from methods.r.script import ONE_THREAD, require_r, run_r

__all__ = ["ONE_THREAD", "RFunction", "require_r", "run_r"]
