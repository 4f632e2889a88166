"""A row's label, its key and its config say the same."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from bench import UsageError
from bench.compose.study import compose
from bench.plan.planner import make_plan
from methods import IdleOptionWarning

RHO = {"dgp.design.rho": [0.0, 0.9]}
BY_PARAM = {"grid": {"params.r": [0.0, 0.9]}, "params": {"r": 0.5}}
LEVELS = {"grid": {"size": {"small": {"dgp.n": 20}, "large": {"dgp.n": 90}}}}


@pytest.fixture
def plan(project):
    def planned(*overrides, rho=0.5, **keys):
        design = {"_target_": "dgps.AR", "p": 12, "rho": rho}
        study = {
            "folder": project.folder,
            "dgp": {"_target_": "dgps.Simulation", "n": 30, "design": design, "coef": [1]},
            "methods": {"A": {"_target_": "my_selectors.Greedy", "k": 3}},
        }
        return make_plan(compose(study | keys, overrides))

    return planned


def rhos(plan):
    return {row.setting.label: row.job.dgp.config["design"]["rho"] for row in plan.rows}


@pytest.mark.parametrize(
    ("overrides", "keys"),
    [
        (["dgp=ar"], {}),
        (["dgp.design={_target_:dgps.Equicorrelated,p:9,rho:0.5}"], {}),
        (["preset=mine"], {"presets": {"mine": {"dgp": "ar"}}}),
        (["preset=mine"], {"presets": {"mine": {"dgp.design.rho": 0.2}}}),
        (["preset=mine"], {"presets": {"mine": {"dgp": {"design": {"rho": 0.2}}}}}),
    ],
)
def test_an_axis_outlasts_a_change_of_what_holds_it(plan, overrides, keys):
    found = plan(*overrides, grid=RHO, **keys)
    assert rhos(found) == {"rho=0": 0, "rho=0.9": 0.9}
    assert rhos(make_plan(compose(found.config))) == rhos(found)


def test_an_axis_outlasts_a_later_axis_and_yields_to_its_own_override(plan):
    assert rhos(plan(grid=RHO | {"dgp": ["ar"]})) == {"rho=0 dgp=ar": 0, "rho=0.9 dgp=ar": 0.9}
    assert rhos(plan("dgp={design:{rho:0.3}}", grid=RHO)) == {"rho=0.3": 0.3}
    assert rhos(plan("dgp.design.rho=0.3", grid={"dgp.design.rho": 0.1})) == {"rho=0.3": 0.3}
    assert rhos(plan("~grid.dgp.design.rho", grid=[RHO])) == {"default": 0.5}


@pytest.mark.parametrize(
    ("overrides", "keys", "cause"),
    [
        (["dgp.design.rho=0.3"], BY_PARAM | {"rho": "${params.r}"}, "no longer refers"),
        (["dgp.design.rho=0.3,0.4"], BY_PARAM | {"rho": "${params.r}"}, "no longer refers"),
        (["dgp=ar"], BY_PARAM | {"rho": "${params.r}"}, "no longer refers"),
        ([], BY_PARAM, "nothing refers"),
        (["dgp.coef.0=5"], {"grid": {"dgp.coef": [[1], [2]]}}, "would be untrue"),
        (["dgp.n=50"], {"grid": {"size": {"n=20": {"dgp.n": 20}}}}, "'n=20' would be untrue"),
        (["dgp.n=50"], LEVELS, "'small' and 'large' would be the same"),
        (["dgp=ar"], LEVELS, "'small' and 'large' would be the same"),
        (["~methods.C"], {}, "cannot remove methods.C"),
        (["~methods.A.kk"], LEVELS, "did you mean 'k'"),
        (["methods.A.k=???"], {}, r"methods.A.k is left as \?\?\?"),
        (["methods.A.k=None"], {}, "write null"),
        ([], {"grid": {"dgp.n": "20:30"}}, r"range\(20, 31\)"),
    ],
)
def test_what_would_make_a_label_untrue_is_refused(plan, overrides, keys, cause):
    with pytest.raises(UsageError, match=cause):
        plan(*overrides, **keys)


def test_one_level_may_be_overridden_with_a_warning(plan):
    with pytest.warns(IdleOptionWarning, match="level small sets dgp.n"):
        assert len(plan("dgp.n=50", "only.settings=small", **LEVELS).warnings) == 1


@pytest.mark.parametrize("keys", [{}, {"grid": {"size": {"one": {"dgp.n": 40}}}}])
def test_a_removed_argument_takes_its_default(plan, keys):
    found = plan("~methods.A.k", **keys)
    for rows in (found.rows, make_plan(compose(found.config)).rows):
        assert rows[0].job.method.config == {"_target_": "my_selectors.Greedy"}


@pytest.mark.parametrize(
    "naming",
    [
        {"_target_": "hydra.utils.get_method", "path": "my_pkg.scores.marginal"},
        {"_target_": "my_pkg.scores.marginal", "_partial_": True},
        ["my_pkg.scores.marginal"],
        "my_pkg.scores:marginal",
        "my_pkg/scores.py",
    ],
)
def test_code_that_a_config_names_is_in_the_key(project, plan, naming):
    def key(source):
        project.write("my_pkg/scores.py", source)
        return plan(methods={"A": {"_target_": "my_selectors.Greedy", "k": naming}}).rows[0].job.key

    project.write("my_pkg/__init__.py", "")
    assert key("def marginal(): return 1") != key("def marginal(): return -1")


def test_a_file_that_r_sources_is_in_the_key(project, plan):
    def key(source):
        project.write("helper.R", source)
        method = {"_target_": "my_selectors.Greedy", "k": {"file": "main.R"}}
        return plan(methods={"A": method}).rows[0].job.key

    project.write("main.R", "source('helper.R')")
    assert key("k <- 1") != key("k <- 2")


def test_a_study_that_has_been_planned_before_imports_no_method(project):
    project.write("study.yaml", "dgp: ar\nmethods: {a: isis, b: {_target_: sklearn.svm.SVR}}")
    Path("results/runs/cache").mkdir(parents=True)
    make_plan(compose(project.study)).keys.cache.save()
    code = (
        "import sys; from bench.compose.study import compose;"
        "from bench.plan.planner import make_plan; plan = make_plan(compose(sys.argv[1]));"
        "assert plan.descriptions['methods.ISIS'];"
        "assert not {'sklearn', 'numba', 'joblib'} & set(sys.modules)"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    subprocess.run([sys.executable, "-c", code, project.study], check=True, env=environment)


@pytest.mark.parametrize(
    ("keys", "idle"),
    [
        ({"params": {"r": 1}}, "params.r has no effect"),
        ({"target": {"max_reps": 500}}, "without target.se"),
        ({"target": {"se": 0.1, "max_reps": 50}}, "not above reps"),
        ({"methods": {"A": {"_target_": "my_selectors.Greedy", "_pooled_": True}}}, "A: _pooled_"),
    ],
)
def test_a_key_without_effect_is_warned_of(plan, keys, idle):
    with pytest.warns(IdleOptionWarning, match=idle):
        plan(**keys)
