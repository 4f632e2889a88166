import numpy as np
import pytest

import dgps
from methods.core.warnings import unchecked

RESPONSES = {
    "gaussian": (dgps.Gaussian(), 0.4),
    "binomial": (dgps.Binomial(), 1.0),
    "poisson": (dgps.Poisson(), 0.3),
    "cox": (dgps.Cox(), 0.5),
}


@pytest.fixture
def simulation():
    """Columns with AR(1) correlation 0.4, and k slopes of moderate size for the family."""

    def make(n=200, p=30, k=10, family="gaussian"):
        response, value = RESPONSES[family]
        slopes = dgps.Slopes(k, "random", value=value, random_signs=True)
        return dgps.Simulation(n, dgps.AR(p, 0.4), slopes, response)

    return make


@pytest.fixture
def assert_controls():
    """The FDR is within three standard errors of q or below it, and the power is as given."""

    def check(estimator, generator, power, reps=40):
        shares = []
        for seed in range(reps):
            # The method has the seed of the data, as it often does in a user's script.
            sample = generator.draw(np.random.default_rng(seed))
            with unchecked():
                fit = estimator.set_params(random_state=seed).fit(sample.X, sample.y)
            selected, true = fit.get_support(), sample.truth.support
            shares.append(
                [
                    np.sum(selected & ~true) / max(selected.sum(), 1),
                    np.sum(selected & true) / max(true.sum(), 1),
                ]
            )
        false, found = np.transpose(shares)
        assert false.mean() <= estimator.q + 3 * false.std() / np.sqrt(reps)
        assert found.mean() >= power

    return check
