"""In: a study's name, file or dict, and overrides.
Out: a `Composition`: one plain dict that reruns the study, and its checked keys (`study.py`).
"""
