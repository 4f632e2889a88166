"""In: a `Plan`.
Out: its `Cells`, from the store or else from workers, and stored as they arrive (`runner.py`).
"""
