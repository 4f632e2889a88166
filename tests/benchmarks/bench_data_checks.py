"""How often the data checks warn on clean data, and their share of a fit's time.

Usage: python tests/benchmarks/bench_data_checks.py [REPLICATES]
"""

import sys
import time
import warnings
from collections import Counter, defaultdict
from importlib.resources import files

import numpy as np
import yaml
from hydra.utils import instantiate

import dgps
import methods
from methods.core.base import Selector

REAL = {
    "gaussian": "bardet bgs_boys boston_housing communities_crime concrete forest_fires mtp2 "
    "ozone parkinsons prostate_stamey wine_red",
    "binomial": "leukemia lung_boston lung_gordon prostate_singh",
    "cox": "dlbcl_survival",
}
FAMILIES = {dgps.Binomial: "binomial", dgps.Poisson: "poisson", dgps.Cox: "cox"}
checking, review = [], Selector._warn_about_data


def timed_review(self, *arguments):
    start = time.process_time()
    review(self, *arguments)
    checking.append(time.process_time() - start)
    return self


def generators():
    for file in sorted((files("conf") / "dgp").iterdir(), key=str):
        if file.name.startswith(("sis_", "soil_")):
            yield file.name, instantiate(yaml.safe_load(file.read_text()), _convert_="all")
    for rho in (0, 0.8):
        yield f"rsm, rho {rho}", dgps.Simulation(100, dgps.AR(1000, rho), {0: 2, 4: 2, 9: 2})
    yield "solar", dgps.Simulation(100, dgps.Equicorrelated(100, 0.5), [2, 3, 4, 5, 6])


def estimators(family, cells):
    """The defaults; on the largest data, those that are quick."""
    yield methods.ISIS(family)
    yield methods.SIS(family)
    if cells < 1e6:
        yield methods.Penalized(family)
    if cells < 2e5 and family in ("gaussian", "binomial"):
        yield from (methods.SOIL(family), methods.StabilitySelection(family=family))
    if cells < 2e5 and family == "gaussian":
        yield from (methods.Solar(), methods.ForwardSelection())


def fit_all(X, y, family, seed, seconds):
    """Each fit's warnings; adds its time, and that of its checks, to `seconds`."""
    for estimator in estimators(family, X.size):
        with warnings.catch_warnings(record=True, action="always") as caught:
            start = time.process_time()
            estimator.set_params(random_state=seed).fit(X, y)
        name = type(estimator).__name__
        seconds[name].append((checking[-1], time.process_time() - start))
        found = [each.message for each in caught if each.category is methods.DataWarning]
        yield {f"{name}: {warning.message[:60]}" for warning in found}


def report(name, fits):
    print(f"{name}: {sum(map(bool, fits))} of {len(fits)} fits warned", flush=True)
    for warning, count in Counter(warning for fit in fits for warning in fit).items():
        print(f"    {count} x {warning}")


if __name__ == "__main__":
    Selector._warn_about_data = timed_review
    replicates, seconds = int(sys.argv[1]) if sys.argv[1:] else 10, defaultdict(list)
    for name, generator in generators():
        family, fits = FAMILIES.get(type(generator.response), "gaussian"), []
        for seed in range(replicates):
            sample = generator.draw(np.random.default_rng(seed))
            # The first replicate loads the kernels, and is not timed.
            fits += fit_all(
                sample.X, sample.y, family, seed, seconds if seed else defaultdict(list)
            )
        report(name, fits)
    for family, names in REAL.items():
        for name in names.split():
            data = dgps.load_dataset(name)
            report(name, list(fit_all(data.X, data.y, family, 0, defaultdict(list))))
    for name, times in seconds.items():
        checks, fit = np.transpose(times)
        print(
            f"{name}: the checks take {checks.sum() / fit.sum():.1%} of all time, and a median of "
            f"{np.median(checks) * 1e3:.2f} ms or {np.median(checks / fit):.1%} of a fit"
        )
