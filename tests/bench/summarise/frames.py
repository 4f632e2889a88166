"""Small frames of replicates, as `Analysis.values` has them."""

import numpy as np
import pandas as pd

rng = np.random.default_rng(0)


def results(reps=30):
    """A is 1 below B when rho is 0, level with it when rho is 1, and always 5 below C."""
    rows = []
    for rho in (0, 1):
        shared = rng.normal(10, 3, reps)
        noise = np.resize([0.1, -0.1], reps)
        for method, values in {
            "A": shared,
            "B": shared + 1 - rho + noise,
            "C": shared + 5 - noise,
        }.items():
            rows += [(f"rho={rho}", method, n, "error", v, rho) for n, v in enumerate(values)]
    columns = ["setting", "method", "replicate", "metric", "value", "dgp.rho"]
    return pd.DataFrame(rows, columns=columns).assign(failed=False, lost=False)


def of_methods(metric="error", **values):
    """One setting, in which NaN is a failure."""
    frame = pd.DataFrame(values).melt(var_name="method", ignore_index=False)
    frame = frame.reset_index(names="replicate").assign(setting="only", metric=metric)
    return frame.assign(failed=frame["value"].isna(), lost=frame["value"].isna())


def frame(values, methods):
    """From an array of settings by methods by replicates."""
    levels = [map(str, range(len(values))), [*methods], range(values.shape[2])]
    index = pd.MultiIndex.from_product(levels, names=["setting", "method", "replicate"])
    lines = pd.DataFrame({"value": values.ravel()}, index).reset_index()
    return lines.assign(metric="error", failed=False, lost=False)
