import numpy as np
import pandas as pd
import pytest

from bench.compose.schema import Claim, Study
from bench.render.reports import messages
from bench.summarise.claims import check_claims
from bench.summarise.paired import pair_methods
from tests.bench.summarise.frames import frame, of_methods, results

rng = np.random.default_rng(0)


def judged(claim, values, complete=None):
    complete = values if complete is None else complete
    axes = ["dgp.rho"] * ("dgp.rho" in values)
    return check_claims(Study(claims=[claim]), {}, values, axes, complete, {"error": "lower"}).iloc[
        0
    ]


@pytest.mark.parametrize(
    ("relation", "than", "more", "verdict"),
    [
        ("below", {"method": ["B"]}, {}, "inconclusive"),
        ("above", {"method": ["B"]}, {}, "fails"),
        ("similar", {"method": ["B"]}, {"margin": 0.001, "where": {"rho": [1]}}, "inconclusive"),
        ("similar", {"method": ["C"]}, {"margin": 0.1}, "fails"),
        ("below", {"method": ["B", "C"]}, {"where": {"rho": [0]}}, "holds"),
        ("not_above", {"method": ["B"]}, {}, "not refuted"),
        ("not_above", {"method": ["C"]}, {}, "holds"),
        ("similar", {"method": ["B"]}, {}, "fails"),
        ("similar", {"method": ["B"]}, {"margin": 0.2}, "holds"),
        ("above", {"method": ["C"]}, {"times": 0.5}, "holds"),
        ("above", 5.0, {}, "holds"),
        ("not_below", 15.0, {}, "fails"),
        ("below", {"method": ["D"]}, {}, "not comparable"),
    ],
)
def test_claims(relation, than, more, verdict):
    replicates, claim = results(), Claim("", {"method": ["A"]}, relation, than, **more)
    assert judged(claim, replicates).verdict == verdict


def test_a_claim_is_not_confirmed_by_a_short_or_partial_run():
    claim, complete = Claim("", {"method": ["A"]}, "below", {"method": ["B"]}), results()
    assert judged(claim, results(reps=5), complete).verdict == "inconclusive"
    assert judged(claim, complete[complete["dgp.rho"] == 0], complete).verdict == "not comparable"


def test_the_replicates_said_to_settle_a_claim_do_so():
    def verdict(reps):
        values = of_methods(A=np.resize([1.0, -1.0], reps) - 0.1, B=np.zeros(reps))
        return judged(Claim("", {"method": ["A"]}, "below", {"method": ["B"]}), values)

    needed = verdict(20).reps_needed
    assert 384 <= needed < 500  # (1.96 / 0.1)², and a little for the t distribution
    assert f"about {needed} replicates" in verdict(20).evidence
    assert [verdict(n).verdict for n in (300, int(needed))] == ["inconclusive", "holds"]


def test_a_true_claim_over_many_settings_rarely_fails():
    def draw():
        parts = [of_methods(A=a, B=b) for a, b in rng.normal(size=(12, 2, 10))]
        return pd.concat(p.assign(setting=str(k), **{"dgp.rho": k}) for k, p in enumerate(parts))

    claim = Claim("", {"method": ["A"]}, "similar", {"method": ["B"]})
    # Twelve tests at 5% would refute it in 46% of runs.
    assert sum(judged(claim, draw()).verdict == "fails" for _ in range(20)) <= 4


@pytest.mark.parametrize(
    ("this", "relation", "than", "verdict"),
    [
        ("quitter", "below", "steady", "inconclusive"),
        ("steady", "below", "quitter", "inconclusive"),
        ("quitter", "not_above", "steady", "inconclusive"),
        ("good", "below", "quitter", "holds"),
        ("quitter", "below", "good", "fails"),
    ],
)
def test_no_verdict_on_a_claim_flatters_the_survivors(this, relation, than, verdict):
    steady = rng.normal(10, 1, 30)
    quitter = np.where(np.arange(30) < 8, np.nan, steady - rng.uniform(1, 2, 30))
    values = of_methods(steady=steady, quitter=quitter, good=steady - 5)
    result = judged(Claim("", {"method": [this]}, relation, {"method": [than]}), values)
    assert result.verdict == verdict and "8" in result.evidence


def test_the_evidence_is_one_sentence_however_many_comparisons_there_are():
    claim = Claim("", {"method": ["A"]}, "below", {"method": ["B"]})
    result = judged(claim, results(reps=3))
    assert len(result.comparisons) > 1 and result.evidence.count("only 3 of") == 1
    assert all("only 3 of" in evidence for *_, evidence in result.comparisons)


def test_a_claim_is_tested_on_the_statistic_that_it_names():
    rng = np.random.default_rng(0)
    rarely_huge = rng.normal(1, 0.1, 300) + 100 * (rng.random(300) < 0.1)
    values = frame(np.array([[rarely_huge, rng.normal(2, 0.1, 300)]]), "AB")
    claims = [
        Claim("", {"method": ["A"]}, "below", than, statistic=statistic)
        for statistic, than in [
            ("mean", {"method": ["B"]}),
            ("median", {"method": ["B"]}),
            ("sd", 5),
        ]
    ]
    judged = check_claims(Study(claims=claims), {}, values, [], values, {})
    assert judged["verdict"].tolist() == ["fails", "holds", "fails"]
    assert f"median {np.median(rarely_huge):.3g} against" in judged["evidence"][1]


def test_rounding_decides_nothing():
    a = rng.lognormal(size=30)
    values = of_methods(A=a, B=a * (1 + 1e-14))
    assert set(pair_methods(values, {"error": "lower"})["outcome"]) == {"tie"}
    assert (
        judged(Claim("", {"method": ["A"]}, "similar", {"method": ["B"]}), values).verdict
        == "holds"
    )


def test_a_claims_scope_names_an_axis_once():
    values = pd.concat(
        of_methods(A=rng.normal(size=10)).assign(setting=f"n={n} {label}", n=n, R2=label)
        for n in (10, 20, 30)
        for label in ("R2=0.5", "R2=0.9")
    )
    claim = Claim("Small", {"R2": ["R2=0.9"]}, "below", 9)
    checked = check_claims(Study(claims=[claim]), {}, values, ["n", "R2"], values, {})
    [row] = checked.itertuples()
    assert messages.claim_line(row).endswith("3 of the 6 settings, with R2 0.9]")


def test_a_claim_names_its_statistic_and_the_settings_that_were_tested():
    values = pd.concat(
        of_methods(A=rng.normal(size=10)).assign(
            setting=f"n={n} rho={rho}", n=n, **{"dgp.rho": rho}
        )
        for n in (10, 20, 30)
        for rho in (0, 0.5)
    )
    claims = [Claim("Small", where, "below", 9) for where in ({"rho": [0]}, {"method": ["A"]})]
    checked = check_claims(Study(claims=claims), {}, values, ["n", "dgp.rho"], values, {})
    assert [messages.claim_line(row) for row in checked.itertuples()] == [
        "holds: Small [means in 3 of the 6 settings, with rho 0]",
        "holds: Small [means in all 6 settings]",
    ]


@pytest.mark.parametrize(("reps", "verdict"), [(10, "inconclusive"), (40, "holds")])
def test_a_rate_that_never_failed_is_not_yet_certain(reps, verdict):
    claim = Claim("", {"method": ["A"]}, "above", 0.9)
    assert judged(claim, of_methods(A=np.ones(reps))).verdict == verdict


@pytest.mark.parametrize(("reps", "verdict"), [(20, "inconclusive"), (60, "holds")])
def test_a_tails_quantile_needs_values_beyond_it(reps, verdict):
    claim = Claim("", {"method": ["A"]}, "below", 5, statistic="q90")
    assert judged(claim, of_methods(A=np.linspace(0, 1, reps))).verdict == verdict
