"""In: `Cells`.
Out: `Results`: DataFrames of replicates, summaries, standings and verdicts (`collect.py`).
"""
