"""In: one sample of the study `speed`.
Out: the times and answers of our method and of a peer on it (`race.py`).
"""
