"""How often the data checks warn on clean data, and their share of a fit's time.

Usage: python tests/benchmarks/bench_data_checks.py [REPLICATES [arena]]
"""

import sys
import time
import warnings
from collections import Counter, defaultdict
from importlib.resources import files
from itertools import product

import numpy as np
import yaml
from hydra.utils import instantiate
from omegaconf import DictConfig, OmegaConf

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


def arena():
    """Each setting of the arena: its name, its generator and its estimators."""
    study = yaml.safe_load((files("conf") / "study" / "arena.yaml").read_text())
    for block in study["grid"]:
        for levels in product(*(axis.items() for axis in block.values())):
            config = OmegaConf.create({key: study[key] for key in ("dgp", "methods", "params")})
            for key, value in (item for _, level in levels for item in level.items()):
                OmegaConf.update(config, key, value, merge=False)
            named = (make for make in config.methods.values() if isinstance(make, DictConfig))
            chosen = [instantiate(make, _convert_="all") for make in named]
            if config.params.family == "gaussian":
                chosen += [methods.Solar(), methods.RSM()]
            yield (
                " ".join(name for name, _ in levels),
                instantiate(config.dgp, _convert_="all"),
                chosen,
            )


def report_arena(replicates):
    fits, found = Counter(), defaultdict(Counter)
    for name, generator, chosen in arena():
        for seed, estimator in product(range(replicates), chosen):
            sample, label = generator.draw(np.random.default_rng(seed)), type(estimator).__name__
            with warnings.catch_warnings(record=True, action="always") as caught:
                estimator.set_params(random_state=seed).fit(sample.X, sample.y)
            codes = {getattr(each.message, "code", each.category.__name__) for each in caught}
            fits[label] += 1
            found[label].update(f"{code} ({name})" for code in codes)
    for label, count in fits.items():
        print(f"{label}: {found[label].total()} warnings in {count} fits", dict(found[label]))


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
        yield {f"{name}: {warning.code}" for warning in found}


def report(name, fits):
    print(f"{name}: {sum(map(bool, fits))} of {len(fits)} fits warned", flush=True)
    for warning, count in Counter(warning for fit in fits for warning in fit).items():
        print(f"    {count} x {warning}")


if __name__ == "__main__":
    Selector._warn_about_data = timed_review
    replicates, seconds = int(sys.argv[1]) if sys.argv[1:] else 10, defaultdict(list)
    report_arena(replicates)
    if sys.argv[2:]:
        sys.exit()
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
