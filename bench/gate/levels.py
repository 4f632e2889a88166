"""Find the levels that are exceeded now, and were not in the baseline."""

from collections.abc import Iterator

import numpy as np

from bench.gate.judging import GateFinding
from bench.summarise.control import EXCEEDS, verdict
from bench.summarise.results import Frames


def newly_exceeded(results: Frames, stored: dict[tuple, dict]) -> Iterator[GateFinding]:
    """Compare with the baseline's series. One that had no level is judged at the present one."""
    for row in results.control[results.control["verdict"] == EXCEEDS].itertuples():
        series = stored.get((row.setting, row.method, row.metric), {})
        old = np.array(series.get("values", []), float)
        if verdict(old[np.isfinite(old)], series.get("level", row.level)) != EXCEEDS:
            rate = f"the {row.metric.upper()} is {row.estimate:.3g} (s.e. {row.mcse:.2g})"
            detail = f"{rate} at the level {row.level:g}"
            name = f"{row.setting}, {row.method}, level"
            yield GateFinding(results.provenance["study"], name, EXCEEDS, detail)
