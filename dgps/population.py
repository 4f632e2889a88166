"""Moments of a formula in the population, estimated from many rows of the columns that it names."""

from collections.abc import Callable, Sequence

import numpy as np

from dgps.covariances import covariance_of
from dgps.designs import Covariance, Design, HeavyTailed
from dgps.formulas import Formula
from dgps.joined import Joined
from dgps.normal import NORMAL_DESIGNS
from dgps.terms import Term, append_terms
from dgps.transformed import Transformed

ROWS = 400_000
# An estimate has settled if its standard error is no more than this share of it.
SETTLED = 0.03
# The cells of X that are held at once.
CHUNK_CELLS = 4_000_000
# The covariance of k columns takes k² / 2 passes over the design, so more are drawn with the rest.
MOST_PICKED = 100
# These rows are the same in every replicate and for every seed of a study.
SEED = 20_180_101

Draw = Callable[[int, np.random.Generator], np.ndarray]


def formula_values(formula: Formula, design: Design, terms: Sequence[Term], n: int) -> np.ndarray:
    """Evaluate a formula on n rows from a random stream of their own."""
    terms = terms[: max(max(formula.columns, default=0) + 1 - design.p, 0)]
    parents = [term.parents(j) for j, term in enumerate(terms, design.p)]
    needed = np.isin(np.arange(design.p), np.concatenate([formula.columns, *parents]))
    draw = _drawing(design, needed)
    rng = np.random.default_rng(SEED)
    chunk = max(CHUNK_CELLS // design.p, 1)
    X = np.zeros((min(chunk, n), design.p), order="F")
    values = []
    for start in range(0, n, chunk):
        rows = X[: n - start]
        rows[:, needed] = draw(len(rows), rng)
        values.append(formula(append_terms(rows, terms, np.empty(0), rng)))
    return np.concatenate(values)


def mean_square(values: np.ndarray, what: str) -> float:
    """Average the squares of a formula's values, and refuse an average that has not settled."""
    with np.errstate(over="ignore", invalid="ignore"):
        squares = values**2
        estimate = squares.mean()
        error = squares.std() / np.sqrt(len(squares))
    if not (np.isfinite(estimate) and error <= SETTLED * estimate):
        raise ValueError(
            f"snr needs {what}, which does not settle in {len(values):,} rows and may be infinite; "
            "give sigma"
        )
    return float(estimate)


def _drawing(design: Design, wanted: np.ndarray) -> Draw:
    """Make a function that draws the columns of a mask, without the others where it can."""
    if not wanted.any():
        return lambda n, rng: np.empty((n, 0))
    if isinstance(design, Joined):
        parts = [_drawing(part, own) for part, own in design.split(wanted)]
        return lambda n, rng: np.hstack([draw(n, rng) for draw in parts])
    if isinstance(design, Transformed):
        by_source = wanted.reshape(-1, design.width)
        sources = by_source.sum(axis=1) > 0
        normal = _drawing(design.normal, sources)
        return lambda n, rng: design.transform(normal(n, rng))[:, by_source[sources]]
    if type(design) is HeavyTailed:
        light = _drawing(design.design, wanted)
        return lambda n, rng: light(n, rng) * design.factors(n, rng)
    if type(design) in NORMAL_DESIGNS and wanted.sum() <= MOST_PICKED:
        return Covariance(covariance_of(design, np.flatnonzero(wanted))).draw
    return lambda n, rng: design.draw(n, rng)[:, wanted]
