"""Every verdict's false alarms and power, on values as they really come.

Run as a script, this prints the table of docs/measurements.md. An argument multiplies its trials.
"""

import sys
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import ndtr

from bench.compose.schema import Claim
from bench.compute import estimates
from bench.compute.estimates import statistic_of
from bench.gate import statistics as gate_statistics
from bench.gate.judging import FAILING, GateFinding
from bench.gate.judging import judge as judge_findings
from bench.record import read_record, unpack_values
from bench.summarise import control, significance
from bench.summarise.changes import CHANGED, judge_changes, measure_changes
from bench.summarise.claims import decide
from bench.summarise.compare import Ours, judge
from bench.summarise.distances import Printed
from bench.summarise.intervals import Gap
from bench.summarise.paired import pair_methods
from bench.summarise.variants import Variants

SHAPES = {
    "Normal": lambda rng, n: rng.normal(1, 0.1, n),
    "Rate 0.03": lambda rng, n: 1.0 * (rng.random(n) < 0.03),
    "Rate 0.95": lambda rng, n: 1.0 * (rng.random(n) < 0.95),
    "FDR": lambda rng, n: 1 - 3 / (2 + rng.geometric(0.7, n)),
    "Count": lambda rng, n: 1.0 * rng.negative_binomial(1, 0.4, n),
    "Lognormal": lambda rng, n: rng.lognormal(size=n),
    "Constant": lambda rng, n: np.full(n, 0.25),
    "Blow-ups": lambda rng, n: rng.lognormal(0, 0.5, n) * np.where(rng.random(n) < 0.03, 20, 1),
}
SOURCES = [*SHAPES, "Record"]
RECORDED = "rsm/table1", "rsm/table2", "rsm/table3"


@cache
def populations(source):
    """The ordered values from which samples are drawn. The record has many series of 200."""
    if source in SHAPES:
        return [np.sort(SHAPES[source](np.random.default_rng(0), 100_000))]
    found = []
    for study in RECORDED:
        for cells in read_record(study).cells.values():
            frame = pd.DataFrame([unpack_values(cell.values) for cell in cells])
            series = frame.select_dtypes("number").dropna(axis=1).to_numpy(float).T
            found += [np.sort(values) for values in series if len(values) == 200]
    return [values for values in found if np.ptp(values)]


class Draws:
    """Samples of one population. Those of the record share no replicate while it has enough."""

    def __init__(self, rng, population):
        self.rng = rng
        self.population = population
        # The side of the longer tail, on which a change is hardest to tell from chance.
        self.sign = 1 if population.mean() >= population[len(population) // 2] else -1

    def equal(self, *sizes):
        is_small = len(self.population) < sum(sizes)
        values = self.rng.choice(self.population, sum(sizes), replace=is_small)
        return np.split(values, np.cumsum(sizes)[:-1])

    def changed(self, size):
        """Draw values whose normal scores have moved by 1.5. A constant grows by a half."""
        if self.population[0] == self.population[-1]:
            return np.full(size, 1.5 * self.population[0])
        ranks = ndtr(self.rng.normal(1.5 * self.sign, 1, size)) * len(self.population)
        return self.population[np.minimum(ranks.astype(int), len(self.population) - 1)]

    def samples(self, is_changed, *sizes):
        """Draw samples of these sizes, of which the last may be changed."""
        samples = self.equal(*sizes)
        return [*samples[:-1], self.changed(sizes[-1])] if is_changed else samples


def each(trial):
    """Turn a function that says whether one trial raises an alarm into one for many trials."""
    return lambda trials, *rest, **named: [trial(draws, *rest, **named) for draws in trials]


def as_printed(value, statistic, reps):
    return Printed(f"{value:.3f}" if abs(value) > 0.1 else f"{value:.5f}", statistic, reps)


@each
def printed(draws, is_changed, statistic, n, m):
    ours, theirs = draws.samples(is_changed, n, m)
    if is_changed and statistic == "sd":
        theirs = 4 * draws.equal(m)[0]
    number = as_printed(statistic_of(statistic, theirs), statistic, m)
    return judge(Ours(ours), number)[1] == "differs"


@each
def printed_ratio(draws, is_changed, statistic):
    ours, theirs = draws.samples(is_changed, 100, 100)
    divisors = draws.rng.lognormal(0, 0.1, (2, 100))
    ratio = statistic_of(statistic, theirs) / statistic_of(statistic, divisors[1])
    number = Printed(f"{ratio:.6f}", statistic, 100)
    return judge(Ours(ours, 0, divisors[0], is_ratio=True), number)[1] == "differs"


def runs_compared(trials, is_changed, statistic, n, m):
    sides = [map(pd.Series, draws.samples(is_changed, n, m)) for draws in trials]
    olds, news = map(list, zip(*sides, strict=True))
    numbers = measure_changes(olds, news, [statistic] * len(olds), [n == m] * len(olds))
    alone = (numbers.iloc[[k]] for k in range(len(numbers)))
    return [judge_changes(row, ["lower"], [False])[0] in CHANGED for row in alone]


@each
def claim(draws, is_changed, statistic, n, than):
    """Any verdict is false between equals. Of a changed method, only the true one counts."""
    other, this = draws.samples(is_changed, n, n)
    if than == "number":
        other = float(statistic_of(statistic, draws.population))
    relation = "above" if draws.sign > 0 else "below"
    gap = Gap(statistic, this, other)
    verdict, _ = decide(Claim("", {}, relation, {}, statistic=statistic), gap, margin=0)
    # That equal values are not above each other is true, so that is no false alarm.
    is_refuted = verdict == "fails" and gap.estimate[0] != 0
    return verdict == "holds" or (is_refuted and not is_changed)


def as_frame(trials, is_changed, count, n):
    """Each trial is a setting with `count` methods, of which the last may be the worst."""
    values = [draws.sign * np.array(draws.samples(is_changed, *[n] * count)) for draws in trials]
    levels = [map(str, range(len(trials))), map(str, range(count)), range(n)]
    index = pd.MultiIndex.from_product(levels, names=["setting", "method", "replicate"])
    lines = pd.DataFrame({"value": np.ravel(values)}, index).reset_index()
    return lines.assign(metric="error", failed=False, lost=False)


def standings(trials, is_changed, statistic, n):
    values = as_frame(trials, is_changed, 4, n)
    paired = pair_methods(values, {"error": "lower"}, statistic=statistic)
    if is_changed:
        paired = paired[paired["method"] == "3"]
    return (paired["standing"] == "worse").groupby(paired["setting"]).any()


def best_variant(trials, is_changed):
    """An alarm is a variant that is neither chosen nor said to tie with the choice."""
    values = as_frame(trials, is_changed, 4, 50)
    names = values[["setting", "method"]].drop_duplicates().to_numpy()
    rows = [
        {"setting": f"n={n} k={k}", "method": "A", "axes": {"dgp.n": n, "methods.A.k": k}}
        for n, k in names
    ]
    values = values.assign(setting="n=" + values["setting"] + " k=" + values["method"], method="A")
    no_levels = pd.DataFrame(columns=control.COLUMNS)
    choices = Variants(rows, values, {"error": "lower"}, no_levels, "error").choices
    named = [{row.variant, *row.tied} for row in choices.itertuples()]
    return ["k=3" not in variants if is_changed else len(variants) < 4 for variants in named]


def level(trials, is_changed, verdict, n):
    """The true rate is at the level for `exceeds`, and a quarter above it for `holds`."""
    alarms = []
    for draws in trials:
        rate = draws.population.mean()
        if draws.population[0] < 0 or draws.population[-1] > 1 or not 0.02 < rate < 0.4:
            continue
        if verdict == "exceeds":
            [shares], promised = draws.samples(is_changed, n), rate
        else:
            [shares], promised = draws.equal(n), rate + 0.1 if is_changed else rate / 1.2501
        alarms.append(control.verdict(shares, promised) == verdict)
    return alarms


@each
def gate(draws, is_changed):
    old, new = draws.samples(is_changed, 50, 50)
    finding = GateFinding(
        "", "", "unchanged", "", "lower" if draws.sign > 0 else "higher", old, new
    )
    judge_findings([finding], alpha=0.01)
    return finding.status in FAILING


class Case(NamedTuple):
    alarms: Callable
    stated: float
    # The share of changes that it must find, over all sources.
    power: float
    # With blow-ups that a sample may not hold, no test can keep its rate; this is the bound then.
    with_blow_ups: float = 0.0


def case(alarms, *rates, **arguments):
    return Case(partial(alarms, **arguments), *rates)


CASES = {
    "Printed mean, 100 against 100": case(
        printed, 0.003, 0.8, 0.04, statistic="mean", n=100, m=100
    ),
    "Printed mean, 10 against 190": case(printed, 0.003, 0.1, 0.1, statistic="mean", n=10, m=190),
    "Printed median": case(printed, 0.003, 0.7, statistic="median", n=100, m=100),
    "Printed 90% quantile": case(printed, 0.003, 0.5, statistic="q90", n=100, m=100),
    "Printed standard deviation": case(printed, 0.003, 0.3, 0.1, statistic="sd", n=100, m=100),
    "Printed ratio of means": case(printed_ratio, 0.003, 0.6, 0.04, statistic="mean"),
    "Printed ratio of medians": case(printed_ratio, 0.003, 0.5, statistic="median"),
    "`compare`, 10 against 190": case(runs_compared, 0.05, 0.7, statistic="mean", n=190, m=10),
    "`compare`, of medians": case(runs_compared, 0.05, 0.5, statistic="median", n=190, m=10),
    "`compare`, 10 pairs": case(runs_compared, 0.05, 0.5, statistic="mean", n=10, m=10),
    "Claim, 10 pairs": case(claim, 0.05, 0.3, statistic="mean", n=10, than="method"),
    "Claim, 100 pairs": case(claim, 0.05, 0.8, statistic="mean", n=100, than="method"),
    "Claim about medians": case(claim, 0.05, 0.6, statistic="median", n=100, than="method"),
    "Claim against a number, 10": case(
        claim, 0.05, 0.6, 0.4, statistic="mean", n=10, than="number"
    ),
    "Claim against a number, 100": case(
        claim, 0.05, 0.9, 0.1, statistic="mean", n=100, than="number"
    ),
    "Standings of four, 10": case(standings, 0.05, 0.3, statistic="mean", n=10),
    "Standings of four, 100": case(standings, 0.05, 0.9, statistic="mean", n=100),
    "Standings by medians": case(standings, 0.05, 0.6, statistic="median", n=50),
    "`best` of four, 50": case(best_variant, 0.05, 0.8),
    "Level `exceeds`, 100": case(level, 0.0014, 0.9, verdict="exceeds", n=100),
    "Level `holds`, 100": case(level, 0.05, 0.8, verdict="holds", n=100),
    "The gate, 50": case(gate, 0.01, 0.8),
}


def alarms(case, source, is_changed, runs):
    rng = np.random.default_rng([SOURCES.index(source), is_changed])
    choices = populations(source)
    trials = [Draws(rng, choices[k]) for k in rng.integers(len(choices), size=runs)]
    return np.array(case.alarms(trials, is_changed), bool)


def resample_less(monkeypatch):
    """Fewer resamples save time, and only make the tests a little noisier."""
    monkeypatch.setattr(gate_statistics, "FLIPS", 1000)
    monkeypatch.setattr(significance, "PERMUTATIONS", 1000)
    monkeypatch.setattr(estimates, "RESAMPLES", 200)


def is_plausible(alarms, rate):
    return stats.binom.sf(alarms.sum() - 1, len(alarms), rate) > 0.001


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_verdict_holds_its_rate_and_finds_a_change(case, monkeypatch):
    resample_less(monkeypatch)
    runs = 150 if case.stated < 0.01 else 50
    false = {source: alarms(case, source, False, runs) for source in SOURCES}
    assert is_plausible(false.pop("Blow-ups"), case.with_blow_ups or case.stated)
    assert [source for source in false if not is_plausible(false[source], case.stated)] == []
    assert is_plausible(np.concatenate(list(false.values())), case.stated)
    found = np.concatenate([alarms(case, source, True, 15) for source in SOURCES])
    assert found.mean() > case.power


def table_row(name, case, scale):
    """Give the false alarms in percent, each with the power in brackets."""
    runs = scale * (1000 if case.stated < 0.01 else 300)
    cells = [name, f"{100 * case.stated:.1f}"]
    for source in SOURCES:
        false = alarms(case, source, False, runs)
        found = alarms(case, source, True, scale * 40)
        cells.append(f"{100 * false.mean():.1f} ({100 * found.mean():.0f})" if found.size else "")
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    resample_less(pytest.MonkeyPatch())
    print(f"| Verdict | Stated | {' | '.join(SOURCES)} |\n| :-- | --: |{' --: |' * len(SOURCES)}")
    for name, row in CASES.items():
        print(table_row(name, row, scale=int(sys.argv[1]) if sys.argv[1:] else 1), flush=True)
