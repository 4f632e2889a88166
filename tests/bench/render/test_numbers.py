"""The digits of a table's entries."""

import numpy as np
import pytest

from bench.render.tables.numbers import fixed, in_percent, rounded, shared_decimals


@pytest.mark.parametrize(
    ("estimate", "error", "decimals", "texts"),
    [
        (0.157, 0.031, 0, ("0.157", "0.031")),
        (1.162, 0.04, 0, ("1.16", "0.04")),
        (3.1e-6, 2e-7, 2, ("3.1e-06", "2e-07")),
        (4.9e-16, 3e-32, 3, ("4.9e-16", "0")),
        (3.0, 0.0, 1, ("3.0", "0.0")),
        (12.34, 0.6, 1, ("12.3", "0.6")),
        (0.0201, 0.00042, 3, ("0.020", "0.0004")),
    ],
)
def test_an_entry_keeps_its_digits_beside_far_larger_ones(estimate, error, decimals, texts):
    assert rounded(estimate, error, decimals) == texts


@pytest.mark.parametrize("round_both", [fixed, rounded])
def test_only_an_error_of_zero_looks_like_zero(round_both):
    for decimals in range(5):
        half = 0.5 / 10**decimals
        for error in [*np.geomspace(1e-9, 10, 41).tolist(), half, 0.99 * half]:
            _, text = round_both(2.0, error, decimals)
            assert 0.5 * error <= float(text) <= 2 * error
    assert round_both(0.1, 1e-18, 2) == ("0.10", "0.00")


def test_errors_of_rounding_add_no_decimals():
    assert shared_decimals(np.array([2 / 3, 0.8]), np.array([4e-17, 2e-17])) == 3


def test_a_printed_value_keeps_its_figures_in_percent():
    printed = ["0.208", "0.90", "1", "-0.0050", "2.5e-3"]
    assert [in_percent(text) for text in printed] == ["20.8", "90", "100", "-0.50", "0.25"]
