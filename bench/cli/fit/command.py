"""Read the file, fit the methods, and say what they chose."""

import warnings
from argparse import Namespace
from operator import attrgetter, methodcaller
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from bench.cli.fit.agreement import selection_table
from bench.cli.fit.choices import method_configs, with_family
from bench.cli.fit.credible_sets import set_members, sets_table
from bench.cli.fit.family import as_successes_and_failures, choose_family
from bench.cli.fit.hints import hints
from bench.cli.fit.messages import READING, Messages
from bench.compose.overrides import Override, parse_override
from bench.compose.yaml_files import Config
from bench.compute.fitting import fit
from bench.errors import UsageError
from bench.metrics.base import if_it_applies
from bench.metrics.reading import read_answer
from bench.plan.checks.targets import check_method
from bench.plan.instantiate import Method, takes
from bench.render.reports.terminal import console, print_table
from dgps import Dataset, WholeDataset, read_dataset
from methods.core import checks


def run(args: Namespace) -> None:
    bare = [word for word in args.overrides if "=" not in word]
    if args.encode and bare:
        args.categorical = [*(args.categorical or []), *",".join(bare).split(",")]
        args.overrides = [word for word in args.overrides if word not in bare]
    overrides = {override.key: override for override in map(parse_override, args.overrides)}
    seed = _take(overrides, "seed", 0)
    if type(seed) is not int or seed < 0:
        raise UsageError(f"seed must be a whole number of at least 0, not {seed!r}")
    out = _take(overrides, "out", args.out)
    given_family = _take(overrides, "family", args.family)
    if out is not None:
        from bench.cli.fit import report  # slow to import, for its plotting

        folder = report.claim(Path(str(out)).expanduser())
    configs = method_configs(args.method or ["isis"], list(overrides.values()))

    messages = Messages()
    with messages.collecting():
        data = _read(args)
    n, p = data.X.shape
    variables = "variables" if p > 1 else "variable"
    messages.add(f"{Path(args.file).name}: {n} rows and {p} {variables}.")
    family = choose_family(data, args, given_family, messages)
    if args.trials is not None:
        data = as_successes_and_failures(data, args.response, args.trials)
    messages.data = data
    with messages.collecting():
        for hint in hints(data, family, is_inferred=given_family is None):
            warnings.warn(hint, stacklevel=1)
    configs = {label: with_family(label, config, family) for label, config in configs.items()}
    for label, config in configs.items():
        check_method(config, SimpleNamespace(n=len(data.X), names=data.names), label)

    fits, sets = {}, {}
    for label, config in configs.items():
        with messages.collecting(f"{label}: "):
            fits[label], sets[label] = _fit_one(config, data, family, seed)
    table = selection_table(fits)
    print()
    if table.rows:
        print_table(table, console())
    else:
        print(table.caption)
    members = set_members(fits, sets)
    if not members.empty:
        print_table(sets_table(members), console())
    if out is not None:
        title = f"{args.response} in {Path(args.file).name}"
        settings = {key: getattr(args, key) for key in ("file", "response", "trials", *READING)}
        settings |= {"seed": seed, "methods": configs}
        report.write_report(folder, title, fits, members, messages, settings)
        print(f"Report: {folder / 'report.html'}")


def _read(args: Namespace) -> Dataset:
    """Read the file. Any numbers of trials come as the weights."""
    options = {name: getattr(args, name) for name in READING}
    if args.trials is not None:
        for name in ("weights", "exposure", "event"):
            if options[name]:
                raise UsageError(f"--trials cannot go with --{name}")
        options["weights"] = args.trials
    return read_dataset(args.file, args.response, **options)


def _take(overrides: dict[str, Override], key: str, default: object) -> object:
    if key not in overrides:
        return default
    if overrides[key].is_sweep:
        raise UsageError(f"{key} takes one value here; only a method's arguments can be swept")
    return overrides.pop(key).values[0]


def _fit_one(
    config: Config, data: Dataset, family: str, seed: int
) -> tuple[pd.DataFrame, list[np.ndarray]]:
    """Fit a method. Return its rows of variables.csv, and any credible sets."""
    sample = WholeDataset(data).draw(np.random.default_rng(seed))
    estimator, sample, _ = fit(Method(config), sample, seed, replicate=0)
    if data.groups is not None and not takes(type(estimator).fit, "groups"):
        warnings.warn("it takes no groups, so it treats the rows as independent.", stacklevel=1)
    answer = read_answer(estimator, sample)
    selected = if_it_applies(methodcaller("get_support"), answer)
    importance = if_it_applies(attrgetter("importances_"), answer)
    coefficient = if_it_applies(attrgetter("coef_"), answer)
    if selected is None:
        if importance is None:
            raise ValueError("a method needs get_support(), coef_ or importances_")
        warnings.warn("it only ranks, so took the importances above their mean.", stacklevel=1)
        selected = importance > importance.mean()
    if not type(estimator).__module__.startswith("methods."):  # ours check the data themselves
        y = (data.y == data.y.max()).astype(float) if family == "binomial" else data.y
        for warning in checks.data_warnings(data.X, y, family, selected, data.groups):
            warnings.warn(warning, stacklevel=1)
    variables = pd.DataFrame(
        {
            "variable": data.names,
            "selected": selected,
            "coefficient": np.nan if coefficient is None else coefficient + 0.0,  # no -0.0
            "importance": np.nan if importance is None else importance,
        }
    )
    return variables, if_it_applies(attrgetter("credible_sets_"), answer) or []
