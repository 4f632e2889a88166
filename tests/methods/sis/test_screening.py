"""Which columns two halves of the rows recruit together."""

import numpy as np
import pytest

import dgps
from bench.compose.study import compose
from bench.plan.instantiate import Method
from bench.plan.planner import make_plan
from methods import ISIS
from methods.core.families import FAMILIES
from methods.core.folds import assign_folds


def draw(seed):
    simulation = dgps.Simulation(200, dgps.Independent(300), [0.4] * 6)
    return simulation.draw(np.random.default_rng(seed))


def shared_by_the_shortest_lists(sample, seed, count):
    halves = assign_folds(FAMILIES["gaussian"], sample.y, 2, np.random.default_rng(seed))
    left, right = (
        np.argsort(-np.abs(np.corrcoef(sample.y[rows], sample.X[rows].T)[0, 1:]))
        for rows in (halves == 0, halves == 1)
    )
    lists = (set(left[:depth]) & set(right[:depth]) for depth in range(301))
    return next(shared for shared in lists if len(shared) >= count)


def test_compat_keeps_both_columns_that_the_last_step_reaches():
    ties = 0
    for seed in range(25):
        sample = draw(seed)
        expected = shared_by_the_shortest_lists(sample, seed, 20)
        options = {"n_screen": 30, "variant": "conservative", "max_rounds": 1, "random_state": seed}
        compat, default = (ISIS(**options, compat=c).fit(sample.X, sample.y) for c in (True, False))
        assert set(compat.screened_[0]) == expected
        assert len(default.screened_[0]) == 20
        ties += len(expected) > 20
    assert ties


def test_with_a_threshold_the_packages_split_variants_differ_only_in_size():
    sample = draw(0)
    options = {"n_screen": 9, "permute": True, "quantile": 0.5, "compat": True, "random_state": 0}
    first, second = (
        [
            list(recruits)
            for recruits in ISIS(variant=v, **options).fit(sample.X, sample.y).screened_
        ]
        for v in ("aggressive", "conservative")
    )
    assert first == second


@pytest.mark.parametrize(("label", "size"), [("Var1-ISIS", 66), ("Perm-var-ISIS", 33)])
def test_only_the_first_variant_of_the_tables_screens_n_over_log_n(label, size):
    row = next(row for row in make_plan(compose("sis/table4", [])).rows if row.method == label)
    sample = dgps.Simulation(400, dgps.Independent(450), [0.5], dgps.Poisson()).draw(
        np.random.default_rng(0)
    )
    assert Method(row.job.method.config).build(0).fit(sample.X, sample.y).n_screen_ == size
