"""Round estimates and their errors for a table."""

import math
import re
from decimal import Decimal

import numpy as np

# The significant figures of a typical estimate.
FIGURES = 3
MOST_DECIMALS = 12
# A number of this size is written with an exponent.
HUGE = 1e7
# So is an error that would need so many decimals more than its estimate has.
EXTRA_DECIMALS = 3
# Over its estimate, an error this small comes from rounding, and is in truth 0.
ROUNDING = 1e-10


def shared_decimals(estimates: np.ndarray, errors: np.ndarray) -> int:
    """Choose decimals for three figures of a typical estimate, and one of a typical error."""
    errors = errors[errors > ROUNDING * np.abs(estimates)]
    wanted = []
    for numbers, figures in ((estimates, FIGURES), (errors, 1)):
        sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
        if sizes.size:
            wanted.append(_decimals(np.median(sizes), figures))
    if not wanted or wanted[0] < 0:
        return 0
    return min(max(wanted), wanted[0] + 1, MOST_DECIMALS)


def rounded(estimate: float, error: float, decimals: int) -> tuple[str, str]:
    """Round to a metric's shared decimals, unless they would hide what is known of an estimate."""
    hides_error = not round(error, decimals) > 0
    if math.isfinite(estimate) and hides_error and round(estimate, decimals) != estimate:
        decimals = max(decimals, min(_decimals(estimate, FIGURES), FIGURES))
        if round(estimate, decimals) == 0 and abs(estimate) > 2 * error:
            is_exact = error <= ROUNDING * abs(estimate)
            return f"{estimate:.1e}", "0" if is_exact else f"{error:.0e}"
    return fixed(estimate, error, decimals)


def fixed(estimate: float, error: float, decimals: int) -> tuple[str, str]:
    """Round to these decimals. An error that would then look like 0 keeps its first figure."""
    text = _number(estimate, decimals)
    is_hidden = error > ROUNDING * abs(estimate) and round(error, decimals) == 0
    if not is_hidden:
        return text, _number(error, decimals)
    needed = _decimals(float(f"{error:.0e}"), 1)
    if needed > decimals + EXTRA_DECIMALS:
        return text, f"{error:.0e}"
    return text, _number(error, max(needed, decimals + 1))


def in_percent(printed: str) -> str:
    """Multiply a printed value by 100, and keep its significant figures."""

    def shifted(number: re.Match) -> str:
        return f"{Decimal(number[0]).scaleb(2):f}"

    return re.sub(r"\d*\.?\d+([eE][-+]?\d+)?", shifted, printed)


def _number(value: float, decimals: int) -> str:
    if math.isnan(value):
        return ""
    if abs(value) >= HUGE:
        return f"{value:.2e}"
    return f"{value:z.{decimals}f}"


def _decimals(value: float, figures: int) -> int:
    """Count the decimals that show so many significant figures of a value."""
    return figures - 1 - math.floor(math.log10(abs(value)))
