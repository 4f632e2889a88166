"""The real data sets, read into the X and y that their papers use."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dgps.downloads import fetch, sources
from dgps.imputation import Gaps


@dataclass(frozen=True)
class Dataset:
    """A fixed table of predictors and a response.

    Attributes
    ----------
    X : ndarray of shape (n, p)
    y : ndarray of shape (n,), or (n, 2) for survival times and events
    names : sequence of str
        Names of the columns of X.
    groups : ndarray of shape (n,), optional
        A label for each row. Splits and methods keep the rows with one label together.
    places : sequence of str, optional
        Where each row is in its file, such as "line 7".
    gaps : Gaps, optional
        The cells of X that were imputed. A split imputes them again from its training rows.
    training : ndarray, optional
        Set by a split for its steps: the rows that they may learn from.
    sample_weight, offset, strata, entry : ndarray of shape (n,), optional
        As for `Sample`.
    """

    X: np.ndarray
    y: np.ndarray
    names: Sequence[str]
    groups: np.ndarray | None = None
    places: Sequence[str] | None = None
    gaps: Gaps | None = None
    training: np.ndarray | None = None
    sample_weight: np.ndarray | None = None
    offset: np.ndarray | None = None
    strata: np.ndarray | None = None
    entry: np.ndarray | None = None


def load_dataset(name: str) -> Dataset:
    """Read a real data set, downloading it on first use.

    Parameters
    ----------
    name : str
        Such as ``"ozone"``; docs/datasets.md lists them with their credits.

    Raises
    ------
    DataUnavailableError
        If a file cannot be found or downloaded, or has the wrong checksum.
    """
    if name not in READERS:
        known = get_close_matches(str(name), READERS, n=1) or sorted(READERS)
        raise ValueError(f"unknown data set {name!r}; try {', '.join(known)}")
    data = _read(name, *map(fetch, sources(name)))
    return Dataset(data.X.copy("K"), data.y.copy("K"), list(data.names))


@cache
def _read(name: str, *files: Path) -> Dataset:
    """Parse a data set, once in a process: that takes seconds, and checksums fix the result."""
    X, y = READERS[name](*files)
    return Dataset(X.to_numpy(float), np.asarray(y, float), [str(column) for column in X.columns])


Table = tuple[pd.DataFrame, Any]


def _read_r(path: Path) -> dict[str, Any]:
    import rdata  # slow to import, and simulations never need it

    with warnings.catch_warnings():
        # rdata warns about encodings and R classes that do not affect the numbers.
        warnings.simplefilter("ignore", UserWarning)
        return rdata.read_rda(path)


def _split_off(table: pd.DataFrame, response: str | list[str]) -> Table:
    return table.drop(columns=response), table[response]


def _r_table(name: str, response: str) -> Callable[[Path], Table]:
    return lambda path: _split_off(_read_r(path)[name], response)


def _stacked(*paths: Path) -> Table:
    parts = [_read_r(path)[path.stem] for path in paths]
    rows = np.vstack([part.to_numpy(float) for part in parts])
    return pd.DataFrame(rows[:, :-1], columns=parts[0].columns[:-1]), rows[:, -1]


def _bgs_boys(path: Path) -> Table:
    boys = _read_r(path)["BGSboys"]
    return boys[["WT2", "HT2", "WT9", "HT9", "LG9", "ST18"]], boys["HT18"]


def _bardet(path: Path) -> Table:
    objects = _read_r(path)
    return objects["x"].to_pandas(), objects["y"]


def _lung_boston(expression: Path, outcomes: Path) -> Table:
    genes = pd.read_csv(expression, sep="\t", skiprows=2, index_col="NAME")
    labels = outcomes.read_text(encoding="ascii").splitlines()[2].split()
    return genes.drop(columns="DESCRIPTION").T, np.array(labels) == "D"


def _lung_gordon(path: Path) -> Table:
    gordon = _read_r(path)["gordon"]
    return gordon["x"].to_pandas(), gordon["y"] == "mesothelioma"


def _communities_crime(data: Path, dictionary: Path) -> Table:
    lines = dictionary.read_text(encoding="latin-1").splitlines()
    names = [line.split()[1] for line in lines if line.startswith("@attribute")]
    table = pd.read_csv(data, names=names, na_values="?")
    without_identifiers = table.iloc[:, 5:]
    return _split_off(without_identifiers.dropna(axis="columns"), "ViolentCrimesPerPop")


def _prostate_stamey(path: Path) -> Table:
    prostate = _read_r(path)["Prostate"]
    return prostate["X"].to_pandas(), prostate["y"]


def _forest_fires(path: Path) -> Table:
    fires = _read_r(path)["forest_fires"]
    calendar = {
        "month": "jan feb mar apr may jun jul aug sep oct nov dec",
        "day": "mon tue wed thu fri sat sun",
    }
    for column, order in calendar.items():
        fires[column] = [order.split().index(name) + 1 for name in fires[column]]
    return _split_off(fires, "area")


def _parkinsons(path: Path) -> Table:
    return _split_off(pd.read_csv(path).drop(columns="motor_UPDRS"), "total_UPDRS")


def _dlbcl_survival(path: Path) -> Table:
    return _split_off(_read_r(path)["GSE10846"].drop(columns="Treatment"), ["time", "status"])


# Each reader takes its data set's files in the order of sources.csv.
READERS: dict[str, Callable[..., Table]] = {
    "bardet": _bardet,
    "bgs_boys": _bgs_boys,
    "boston_housing": _r_table("Boston", "medv"),
    "communities_crime": _communities_crime,
    "concrete": _r_table("concrete", "CompressiveStrength"),
    "dlbcl_survival": _dlbcl_survival,
    "forest_fires": _forest_fires,
    "leukemia": _stacked,
    "lung_boston": _lung_boston,
    "lung_gordon": _lung_gordon,
    "mtp2": _r_table("mtp2", "oz1143"),
    "ozone": _r_table("ozone", "upo3"),
    "parkinsons": _parkinsons,
    "prostate_singh": _stacked,
    "prostate_stamey": _prostate_stamey,
    "wine_red": lambda path: _split_off(pd.read_csv(path, sep=";"), "quality"),
}
