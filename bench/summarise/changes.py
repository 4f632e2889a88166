"""Compare two runs, replicate by replicate, and list what differs between them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtr

from bench.compute.estimates import mean
from bench.compute.fitting import same_moments
from bench.errors import UsageError
from bench.plan.dimensions import split_metric
from bench.plan.grid.expand import expand_grid, show
from bench.summarise.design import differences, flattened
from bench.summarise.failures import KEYS
from bench.summarise.provenance import is_all_recorded
from bench.summarise.results import Results
from bench.summarise.significance import paired_tests
from bench.summarise.summary import groups

COLUMNS = [*KEYS, "old", "new", "difference", "mcse", "p_value"]
# These say where and how a study runs, or repeat other keys.
LEFT_OUT = (
    "overrides",
    "folder",
    "out",
    "cache",
    "jobs",
    "backend",
    "scheduler",
    "objects",
    "paper_setup",
)


@dataclass(frozen=True, repr=False)
class Comparison:
    """What changed from one run to another.

    Attributes
    ----------
    changes : DataFrame
        For each setting, method and metric of both runs: the `old` and the `new` mean, their
        `difference` with its `mcse`, and the `p_value` of a t test.
    differences : dict
        What differs in the "config", the "code" and the "libraries", as lists of sentences.
    warnings : list of str
        Which settings are not paired, which results only one run has, and which cells failed.
    folder : Path
        Where the comparison's files are.
    """

    changes: pd.DataFrame
    differences: dict[str, list[str]]
    warnings: list[str]
    folder: Path

    def __repr__(self) -> str:
        return "\n".join([self.changes.to_string(max_rows=60), *self.warnings])


def compare_runs(old: Results, new: Results, folder: Path) -> Comparison:
    values, warnings = _comparable_values(old, new)
    before, after = (dict(groups(each, KEYS)) for each in values)
    if not (shared := [key for key in after if key in before]):
        raise UsageError(f"{old.folder} and {new.folder} share no setting, method and metric")
    paired, records = _on_same_data(old, new), []
    series = [each.set_index("replicate")["value"] for each in values]
    for key in shared:
        sides = series[0].iloc[before[key]].dropna(), series[1].iloc[after[key]].dropna()
        records.append((*key, *(_paired if key[0] in paired else _unpaired)(*sides)))
    if unpaired := [key[0] for key in shared if key[0] not in paired]:
        warnings.append(
            f"The runs have different data in {_some(unpaired)}, so their replicates are not "
            "paired there. Those differences are between independent means, and include the "
            "effect of the data."
        )
    for name, run, own, other in (("old", old, before, after), ("new", new, after, before)):
        if alone := [" ".join(key) for key in own if key not in other]:
            warnings.append(f"Only the {name} run has {_some(alone)}.")
        if len(
            failed := run.analysis.values.query("lost").drop_duplicates([*KEYS[:2], "replicate"])
        ):
            counts = (
                f"{count} of {method}" for method, count in failed["method"].value_counts().items()
            )
            warnings.append(
                f"Failed replicates of the {name} run are left out: {', '.join(counts)}."
            )
    return Comparison(
        pd.DataFrame(records, columns=COLUMNS), _differences(old, new), warnings, folder
    )


def _comparable_values(old: Results, new: Results) -> tuple[list[pd.DataFrame], list[str]]:
    """Give the runs' values, without timings if only one run has those of a record."""
    values = [run.analysis.values for run in (old, new)]
    # A run with any computed cell has dropped its recorded timings.
    first, second = (
        is_all_recorded(r.analysis.rows) and r.provenance["records"] for r in (old, new)
    )
    if first == second or not (timings := old.analysis.timings & new.analysis.timings):
        return values, []
    kept = [v[~v["metric"].map(lambda metric: split_metric(metric)[0] in timings)] for v in values]
    return kept, [f"The values of {_some(sorted(timings))} are left out, since some were recorded."]


def _paired(old: pd.Series, new: pd.Series) -> tuple[float, ...]:
    old, new = old.align(new, join="inner")
    tests = paired_tests(np.array([new, old]))[:3]
    return old.mean(), new.mean(), *(part[0, 1] for part in tests)


def _unpaired(old: pd.Series, new: pd.Series) -> tuple[float, ...]:
    """Apply Welch's test."""
    difference = new.mean() - old.mean()
    if min(len(old), len(new)) < 2:
        return old.mean(), new.mean(), difference, np.nan, np.nan
    variances, counts = (
        np.square([mean(s.to_numpy())[1] for s in (old, new)]),
        np.array([len(old), len(new)]),
    )
    if not (error := np.sqrt(variances.sum())):
        # Without any spread, only the order of the values counts, as in a sign test.
        return (
            old.mean(),
            new.mean(),
            difference,
            0.0,
            0.5 ** (counts.min() - 1) if difference else 1.0,
        )
    freedom = error**4 / (variances**2 / (counts - 1)).sum()
    return old.mean(), new.mean(), difference, error, 2 * stdtr(freedom, -abs(difference) / error)


def _on_same_data(old: Results, new: Results) -> set[str]:
    """Find the settings whose samples are the same: by their moments, or else by their configs."""
    first, second = (run.provenance.get("samples", {}) for run in (old, new))
    seen = {
        s for s in first.keys() & second.keys() if first[s]["replicate"] == second[s]["replicate"]
    }
    same = {s for s in seen if same_moments(first[s]["moments"], second[s]["moments"])}
    if all(row["setting"] in seen for row in new.analysis.rows):
        return same
    before, after = (
        {
            s.label: (s.config.dgp, s.config.seed)
            for s in expand_grid(run.config, run.analysis.study)
        }
        for run in (old, new)
    )
    return same | {s for s in before.keys() - seen if before[s] == after.get(s)}


def _differences(old: Results, new: Results) -> dict[str, list[str]]:
    def between(describe: Callable[[Results], dict], shared_only: bool = False) -> list[str]:
        sides = describe(old), describe(new)
        keys = sides[0].keys() & sides[1].keys() if shared_only else sides[0] | sides[1]
        return differences(*({k: v for k, v in side.items() if k in keys} for side in sides))

    def config(run: Results) -> dict[str, str]:
        return flattened({key: item for key, item in run.config.items() if key not in LEFT_OUT})

    def code(run: Results) -> dict[str, str]:
        commits = {"selbench's commit": "commit", "the study's commit": "study_commit"}
        modules = {f"module {n}": code[:8] for n, code in run.provenance.get("modules", {}).items()}
        return {
            n: show(run.provenance[k]) for n, k in commits.items() if k in run.provenance
        } | modules

    def libraries(run: Results) -> dict[str, str]:
        names = " ".join(run.provenance.get("libraries", {}).values()).split()
        found = (name.replace("_", "-").rpartition("-") for name in names)
        return {name: version for name, _, version in found if name} | run.provenance["versions"]

    # An earlier release recorded less, which is no difference.
    is_partial = not all("modules" in run.provenance for run in (old, new))
    return {
        "config": between(config),
        "code": [*between(code, is_partial), *_changed_keys(old, new)],
        "libraries": between(libraries, is_partial),
    }


def _changed_keys(old: Results, new: Results) -> Iterator[str]:
    """Name the methods that have the same recipe, and yet another key."""
    before, after = ([r for r in run.analysis.rows if "recorded" not in r] for run in (old, new))
    keys = {row.get("recipe"): row.get("key") for row in before}
    if None in keys or "key" not in new.analysis.rows[0]:
        yield "One run is from a release that did not record its code."
    elif changed := [r["method"] for r in after if keys.get(r["recipe"], r["key"]) != r["key"]]:
        yield f"The code or libraries behind {_some(changed)} have changed."


def _some(names: list[str], most: int = 5) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")
