"""In: `Results`.
Out: the `Path` of the run's folder, with its tables, figures and report (`run_folder.py`).
"""
