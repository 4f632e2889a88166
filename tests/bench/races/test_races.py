"""Each race compares like with like. Times are the business of the study `speed`."""

import numpy as np
import pytest

import dgps
from bench.compose.study import compose
from bench.compute.runner import compute
from bench.plan.planner import make_plan
from bench.races import error_control, in_r, in_sklearn, paths, race, rivals
from bench.summarise.collect import collect

RESPONSES = {"gaussian": dgps.Gaussian(), "binomial": dgps.Binomial(), "cox": dgps.Cox()}


@pytest.fixture(autouse=True)
def no_repeats(monkeypatch):
    monkeypatch.setattr(race, "LONG_ENOUGH", 0.0)


def run(kind, *arguments, family="gaussian", n=120, p=150):
    try:
        contest = kind(*arguments)
    except ImportError as error:
        pytest.skip(str(error))
    simulation = dgps.Simulation(n, dgps.AR(p, 0.3), [1, 0, -1, 0, 1], RESPONSES[family])
    sample = simulation.draw(np.random.default_rng(0))
    return contest.fit(sample.X, sample.y)


def gap(*arguments, **options):
    return race.gap(run(*arguments, **options), None)


@pytest.mark.parametrize("family", RESPONSES)
def test_the_isis_loop_gives_our_slopes(family):
    assert gap(in_r.IsisRace, family, "scad", family=family, n=300) < 1e-4


@pytest.mark.parametrize("family", RESPONSES)
def test_the_package_sis_selects_our_columns(family):
    penalty = "lasso" if family == "cox" else "scad"
    assert gap(in_r.IsisRace, family, penalty, True, family=family, n=200, p=250) == 0


def test_the_package_soil_gives_our_importances():
    assert gap(in_r.SoilRace, True, n=60, p=80) < in_r.SOIL_PACKAGE_GAP


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_grpreg_gives_our_cross_validated_slopes(family):
    assert gap(rivals.GroupRace, family, family=family, n=80, p=100) < 0.01


def test_energy_gives_our_distance_correlations():
    assert gap(rivals.DistanceRace, n=40, p=20) < 1e-10


def test_hdi_gives_about_our_intervals():
    assert gap(rivals.DebiasedRace, n=60, p=15) < rivals.DebiasedRace.allowed_gap


def test_with_a_clear_signal_the_posterior_mean_is_the_best_subset():
    assert gap(rivals.SpikeSlabRace, p=30) < rivals.SpikeSlabRace.allowed_gap


def test_the_soil_and_rsm_loops_give_our_importances():
    assert gap(in_r.SoilRace) < 1e-8
    assert gap(in_r.RsmRace, n=30) < 1e-8


@pytest.mark.parametrize("peer", ["glmnet", "sklearn"])
def test_other_solvers_give_our_path(peer):
    assert gap(paths.PathRace, peer, "gaussian", "lasso", p=30) < 0.01


def test_scikit_learn_gives_our_scores_on_short_paths():
    assert gap(in_sklearn.SolarRace, p=5) < 1e-12
    assert gap(in_sklearn.BolassoRace, 4, p=30) < 0.1


def test_r_lars_gives_our_scores_on_long_paths():
    assert gap(in_r.SolarRace, 3) < 1e-10


@pytest.mark.parametrize("peer", ["ranger", "randomForest"])
def test_other_forests_give_our_error_and_importances(peer):
    assert gap(in_r.ForestRace, peer, p=10) < in_r.ForestRace.allowed_gap


@pytest.mark.parametrize(("peer", "tolerance"), [("glmnet", 1e-11), ("sklearn", 1e-5)])
def test_a_tighter_tolerance_brings_a_peer_closer_and_both_runs_are_kept(peer, tolerance):
    contest = run(paths.PathRace, peer, "gaussian", "lasso", None, tolerance, n=60, p=200)
    assert race.gap(contest, None) < race.default_gap(contest, None) / 3


def test_a_peer_with_another_answer_has_a_time_but_no_ratio():
    contest = run(paths.PathRace, "sklearn", "gaussian", "scad", p=30)
    assert race.gap(contest, None) > contest.allowed_gap
    contest.theirs_ = contest.theirs_._replace(seconds=0.25)
    assert race.peer_ms(contest, None) == 250
    assert race.speedup(contest, None) is None


def test_a_missing_peer_is_named():
    with pytest.raises(ImportError, match="no_such_solver is not installed"):
        paths.PathRace("no_such_solver", "gaussian", "lasso")


def test_the_speed_study_runs_and_leaves_out_the_ratio_of_unlike_answers(tmp_path, no_workers):
    only = ["only.settings=[solar 100/100]", "only.methods=[scikit-learn]", "reps=1"]
    cells = compute(make_plan(compose("speed", [*only, f"cache={tmp_path}"])))
    results = collect(cells, tmp_path)
    assert results.failures.empty
    assert set(results.replicates["metric"]) == {"our_ms", "peer_ms", "gap"}


def test_r_gives_our_inclusion_probabilities_and_the_lassos_of_data_splitting(monkeypatch):
    monkeypatch.setattr(error_control, "SAMPLED_SPLITS", 2)
    assert gap(error_control.SusieRace) < 1e-6
    assert gap(error_control.SplittingRace, p=20) < error_control.SplittingRace.allowed_gap


@pytest.mark.parametrize(("method", "peer"), [("mvr", "knockpy"), ("sdp", "knockoff")])
def test_other_solvers_give_our_s(method, peer):
    assert gap(error_control.SRace, dgps.true_covariance(dgps.AR(20, 0.5)), method, peer) < 0.01
