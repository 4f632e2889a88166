"""The accuracy gate: rerun studies on their baselines' seeds, and report what moved."""

from bench.gate.checking import check

__all__ = ["check"]
