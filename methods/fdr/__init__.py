"""Selection with a controlled false discovery rate (FDR)."""

from methods.fdr.bh import BH
from methods.fdr.knockoffs import Knockoffs
from methods.fdr.mirror import MirrorSplit
from methods.fdr.s_matrix import knockoff_s
from methods.fdr.thresholds import knockoff_threshold

__all__ = ["BH", "Knockoffs", "MirrorSplit", "knockoff_s", "knockoff_threshold"]
