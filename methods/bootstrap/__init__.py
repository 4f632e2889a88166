"""Bolasso, bootstrap solar and stability selection: one ensemble, three ways to vote."""

from methods.bootstrap.bolasso import Bolasso
from methods.bootstrap.bsolar import BootstrapSolar
from methods.bootstrap.stability import StabilitySelection

__all__ = ["Bolasso", "BootstrapSolar", "StabilitySelection"]
