import pytest

from bench.compose.study import read_study, study_config
from bench.plan.grid.expand import expand_grid


def settings(study, *overrides):
    config = study_config(study, overrides)
    return {setting.label: setting for setting in expand_grid(config, read_study(config))}


@pytest.mark.parametrize(
    ("sweep", "values"),
    [("range(0,0.9,0.3)", [0, 0.3, 0.6]), ("range(0,1,0.3)", [0, 0.3, 0.6, 0.9]), ("0.5", [0.5])],
)
def test_overriding_an_axis_replaces_it(sweep, values):
    found = settings("rsm/table1", f"dgp.design.rho={sweep}")
    assert [s.axes["dgp.design.rho"] for s in found.values() if s.axes["model"] == "M1"] == values


def test_overrides_and_sweeps_win_over_the_grid():
    sigmas = {
        s.config.dgp["response"]["sigma"]
        for s in settings("rsm/table1", "dgp.response.sigma=3").values()
    }
    assert sigmas == {3}
    swept = settings("rsm/table1", "dgp.response.sigma=2,3")
    assert swept["M4 rho=0 sigma=2"].config.dgp["response"]["sigma"] == 2


def test_an_argument_survives_a_sweep_over_its_object(project):
    found = settings(project.study, "dgp.n_test=7", "dgp=ar,independent")
    assert {setting.config.dgp["n_test"] for setting in found.values()} == {7}


def test_hydras_forms():
    words = "+method@methods.W=wrsm", "methods.W.n_subspaces=7", "~methods.Lasso", "++seed=4"
    setting = settings("rsm/table1", *words)["M1 rho=0"]
    assert list(setting.methods) == ["RSM", "Univariate", "W"]
    assert setting.methods["W"] == {"_target_": "methods.RSM", "weighted": True, "n_subspaces": 7}
    assert setting.config.seed == 4


def test_an_override_does_not_revive_a_method_that_a_setting_switched_off():
    found = settings("rsm/figure6", "methods.RF.n_estimators=5")
    assert found["ozone"].methods["RF"]["n_estimators"] == 5
    assert "RF" not in found["sizes subspace_size=5"].methods


def test_quick_lowers_reps_and_yields_to_overrides():
    assert settings("rsm/figure6", "preset=quick")["ozone"].config.reps == 10
    assert settings("rsm/figure6", "reps=12", "preset=quick")["ozone"].config.reps == 12


def test_a_users_files_come_before_packaged_ones_and_may_extend_a_study(project):
    project.write("method/rsm.yaml", "_target_: my_selectors.Greedy")
    study = project.write(
        "table1.yaml", "defaults: [/method@methods.a: rsm, /dgp: ar]\nmethods: {b: rsm}"
    )
    assert {m["_target_"] for m in settings(study)["default"].methods.values()} == {
        "my_selectors.Greedy"
    }
    study = project.write(
        "more/t.yaml", "defaults: [/study/rsm/table1@_global_]\nmethods: {W: wrsm}"
    )
    assert list(settings(study)["M3 rho=0.8"].methods) == ["RSM", "Univariate", "Lasso", "W"]
