"""How the wider field's rivals grow with the data, and how SpikeSlab compares with BestSubset.

Usage: python tests/benchmarks/bench_rivals.py [growth | accuracy]
"""

import sys
import time
import tracemalloc
import warnings

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import bench
import dgps
from methods import DebiasedLasso, GroupLasso, MultiSplit, Penalized, Screen, SpikeSlab

SHAPES = [(100, 300), (1000, 300), (100, 3000)]
RIVALS = {
    "Ridge by GCV": Penalized(penalty="ridge", tune="gcv"),
    "Distance correlation": Screen("distance"),
    "HOLP": Screen("holp"),
    "DebiasedLasso": DebiasedLasso(random_state=0),
    "MultiSplit": MultiSplit(random_state=0),
    "GroupLasso": GroupLasso(random_state=0),
    "SpikeSlab": SpikeSlab(random_state=0),
}


def cost(estimator, n, p):
    """The CPU seconds of one fit, and the most megabytes that it holds beside the data."""
    sample = dgps.Simulation(n, dgps.AR(p, 0.5), [1, -1, 1, -1, 1]).draw(np.random.default_rng(0))
    keywords = {"column_groups": np.arange(p) // 5} if isinstance(estimator, GroupLasso) else {}
    tracemalloc.start()
    start = time.process_time()
    estimator.fit(sample.X, sample.y, **keywords)
    seconds = time.process_time() - start
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{seconds:.2g} s, {peak / 1e6:.0f} MB"


def growth():
    threadpool_limits(1)
    for name, estimator in RIVALS.items():
        cost(estimator, 50, 60)  # loads the compiled code
        print(f"| {name} | {' | '.join(cost(estimator, *shape) for shape in SHAPES)} |", flush=True)


def accuracy():
    """Five new replicates of each setting of field/quick, and the arena's recorded ones."""
    metrics = ["psr", "fdr", "model_error"]
    overrides = {"methods.subset": "subset", "methods.SpikeSlab": "spike_slab", "metrics": metrics}
    only = {"only.methods": ["subset", "SpikeSlab"]}
    quick = bench.run("field/quick", overrides | only, reps=5).replicates
    arena = bench.show("arena", only).replicates
    values = pd.concat({"field/quick": quick, "arena": arena}, names=["study"])
    keys = ["study", "setting", "replicate", "method"]
    fits = values.pivot_table("value", keys, "metric", observed=True)
    precision = 1 - fits["fdr"]
    fits["f1"] = (2 * precision * fits["psr"] / (precision + fits["psr"])).fillna(0)
    for metric in ("model_error", "f1"):
        pairs = fits[metric].unstack("method").dropna()
        pairs["difference"] = pairs["SpikeSlab"] - pairs["subset"]
        print(metric, pairs.groupby("study").agg(["mean", "sem"]).round(3), sep="\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or ["growth", "accuracy"]:
        {"growth": growth, "accuracy": accuracy}[name]()
