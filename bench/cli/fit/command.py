"""Read the file, fit the methods, and say what they chose."""

import re
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from bench.cli.fit import FAMILIES
from bench.cli.fit.agreement import selection_table
from bench.cli.fit.choices import infer_family, method_configs, with_family
from bench.compose.overrides import Override, parse_override
from bench.compose.yaml_files import Config
from bench.compute.fitting import fit
from bench.errors import UsageError, first_line, unknown
from bench.metrics.base import coefficients, importances, support
from bench.plan.building import Method
from bench.plan.validate import check_method
from bench.render.terminal import console, print_table
from dgps import Dataset, Sample, read_dataset

READING = ("event", "drop", "transpose", "missing", "encode", "sheet", "encoding", "decimal")


def run(args: Namespace) -> None:
    overrides = {override.key: override for override in map(parse_override, args.overrides)}
    seed = _take(overrides, "seed", 0)
    if type(seed) is not int or seed < 0:
        raise UsageError(f"seed must be a whole number of at least 0, not {seed!r}")
    out, family = _take(overrides, "out", args.out), _take(overrides, "family", args.family)
    if out is not None:
        from bench.cli.fit import report  # slow to import, for its plotting

        folder = report.claim(Path(str(out)).expanduser())
    configs = method_configs(args.method or ["isis"], list(overrides.values()))

    remarks = Remarks()
    with remarks.collecting():
        data = read_dataset(args.file, args.response, **{k: getattr(args, k) for k in READING})
    n, p = data.X.shape
    remarks.add(f"{Path(args.file).name}: {n} rows and {p} variable{'s' * (p > 1)}.")
    family = _family(data.y, args.response, family, remarks)
    configs = {label: with_family(label, config, family) for label, config in configs.items()}
    for label, config in configs.items():
        check_method(config, SimpleNamespace(n=n, names=data.names), label)

    fits = {}
    for label, config in configs.items():
        with remarks.collecting(f"{label}: "):
            fits[label] = _variables(config, data, seed)
    table = selection_table(fits)
    print()
    if table.rows:
        print_table(table, console())
    else:
        print(table.caption)
    if out is not None:
        title = f"{args.response} in {Path(args.file).name}"
        settings = {key: getattr(args, key) for key in ("file", "response", *READING)}
        settings |= {"seed": seed, "methods": configs}
        report.write_report(folder, title, fits, remarks.lines, settings)
        print(f"Report: {folder / 'report.html'}")


class Remarks:
    """What the user is told as it happens, and again in the report."""

    def __init__(self) -> None:
        self.lines: list[str] = []

    def add(self, line: str) -> None:
        if line not in self.lines:
            self.lines.append(line)
            print(line, flush=True)

    @contextmanager
    def collecting(self, prefix: str = "") -> Iterator[None]:
        """Warnings become remarks, and a refusal becomes the command's one message."""
        with warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = lambda message, *_, **__: self.add(prefix + _with_flags(message))
            try:
                yield
            except ValueError as error:
                raise UsageError(prefix + _with_flags(first_line(error))) from None


def _with_flags(message: object) -> str:
    """The reader writes its options as `missing=drop`; here they are --missing drop."""
    option = rf"`({'|'.join(READING)})(?:=([^`]+))?`"
    return re.sub(option, lambda match: f"--{match[1]} {match[2] or ''}".strip(), str(message))


def _take(overrides: dict[str, Override], key: str, default: object) -> object:
    if key not in overrides:
        return default
    if overrides[key].is_sweep:
        raise UsageError(f"{key} takes one value here; only a method's arguments can be swept")
    return overrides.pop(key).values[0]


def _family(y: np.ndarray, name: str, given: object, remarks: Remarks) -> str:
    if y.ndim == 1 and np.ptp(y) == 0:
        raise UsageError(f"the response {name!r} is constant: every value is {y[0]:g}")
    if given is None:
        family, reason = infer_family(y)
        other = "" if family == "cox" else " Set another with --family."
        remarks.add(f"Family: {family}, inferred from {name!r}: {reason}.{other}")
        return family
    if given not in FAMILIES:
        raise unknown("family", given, FAMILIES)
    if (given == "cox") != (y.ndim == 2):
        raise UsageError("--family cox and --event STATUS go together")
    remarks.add(f"Family: {given}, as given.")
    return str(given)


def _variables(config: Config, data: Dataset, seed: int) -> pd.DataFrame:
    estimator, sample, _ = fit(Method(config), Sample(data.X, data.y), seed, replicate=0)
    selected, importance = support(estimator, sample), importances(estimator, sample)
    if selected is None:
        if importance is None:
            raise ValueError("a method needs get_support(), coef_ or importances_")
        warnings.warn("it only ranks, so took the importances above their mean.", stacklevel=1)
        selected = importance > importance.mean()
    coefficient = coefficients(estimator, sample)
    return pd.DataFrame(
        {
            "variable": data.names,
            "selected": selected,
            "coefficient": np.nan if coefficient is None else coefficient + 0.0,  # no -0.0
            "importance": np.nan if importance is None else importance,
        }
    )
