"""FDR and power beside the runs of other software; or, given `large`, time and memory at p = 5000.

The peers' values are in tests/reference/peer_runs.csv. z is ours less theirs, in standard errors.
"""

import resource
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import dgps
from methods import BH, Knockoffs, MirrorSplit, SuSiE, knockoff_s
from methods.core.warnings import unchecked

REPS, MDS_REPS = 200, 60
DESIGNS = {
    "n=600 p=200 k=30 beta=0.2 q=0.1 ar=0.5": (600, dgps.AR(200, 0.5), 0.2),
    "n=400 p=500 k=30 beta=0.3 q=0.1 ar=0.5": (400, dgps.AR(500, 0.5), 0.3),
    "n=600 p=200 k=30 beta=0.25 q=0.1 equicorrelated=0.5": (
        600,
        dgps.Equicorrelated(200, 0.5),
        0.25,
    ),
}
LARGE = ["mvr", "sdp", "filter", "mds", "susie"]


def sample(n, design, value, seed, k=30):
    slopes = dgps.Slopes(k, "random", value=value, random_signs=True)
    return dgps.Simulation(n, design, slopes).draw(np.random.default_rng(seed))


def estimator(label, design):
    kind, _, s = label.lower().partition(" ")
    if kind == "model-x":
        return Knockoffs(s=s, covariance=dgps.true_covariance(design))
    if kind == "fixed-x":
        return Knockoffs(s=s, kind="fixed")
    return {"bh": BH(), "ds": MirrorSplit(n_splits=1), "mds": MirrorSplit()}[kind]


def agreement():
    peers = pd.read_csv(Path(__file__).parents[1] / "reference/peer_runs.csv")
    peers = peers[peers["setting"].isin(DESIGNS)]
    for (setting, label), rows in peers.groupby(["setting", "method"], sort=False):
        method, ours = estimator(label, DESIGNS[setting][1]), {"fdr": [], "psr": []}
        for seed in range(MDS_REPS if label == "MDS" else REPS):
            data = sample(*DESIGNS[setting], seed)
            selected = method.set_params(random_state=seed).fit(data.X, data.y).get_support()
            true = data.truth.support[selected]
            ours["fdr"].append(np.sum(~true) / max(len(true), 1))
            ours["psr"].append(true.sum() / 30)
        line = f"{setting:52}{label:14}"
        for row in rows.itertuples():
            values = np.array(ours[row.metric])
            error = max(values.std(), row.spread, 0.01) * np.sqrt(
                1 / len(values) + 1 / row.replicates
            )
            z = (values.mean() - row.value) / error
            line += f"  {row.metric} {values.mean():.3f} against {row.value:.3f} (z {z:4.1f})"
        print(line, flush=True)


def large(work):
    """At 500 x 5000, with AR(1) correlation 0.5. The filter is given a feasible s."""
    design = dgps.AR(5000, 0.5)
    data, sigma = sample(500, design, 0.3, 0), None
    if work in ("mds", "susie"):
        method = MirrorSplit(random_state=0) if work == "mds" else SuSiE()
        method.fit(data.X[:, :20], data.y)
    else:
        sigma = dgps.true_covariance(design)
        method = Knockoffs(s=np.full(5000, 0.44), covariance=sigma, random_state=0)
        Knockoffs().fit(data.X[:, :20], data.y)
    start = time.process_time()
    knockoff_s(sigma, work) if work in ("mvr", "sdp") else method.fit(data.X, data.y)
    seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"{work}: {seconds:.2f} s, peak memory of the process {peak / 2**20:.2f} GB", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    with unchecked():
        if sys.argv[1:] == ["large"]:
            for work in LARGE:  # a process for each, so that each has its own peak
                subprocess.run([sys.executable, __file__, work], check=True)
        elif sys.argv[1:]:
            large(sys.argv[1])
        else:
            agreement()
