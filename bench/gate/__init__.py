"""In: a study and its stored baseline.
Out: a `GateFinding` for each result, which says whether it got worse (`checking.py`).
"""
