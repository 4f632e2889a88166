"""In: a `Composition`. Whatever can be refused without computing is refused here.
Out: a `Plan`: the rows of results, and the keyed jobs behind them (`planner.py`).
"""
