"""What a study's text and Python values mean."""

from pathlib import Path

import numpy as np
import pytest
from hydra import compose as hydra_compose
from hydra import initialize_config_dir, version
from omegaconf import OmegaConf

from bench import UsageError
from bench.compose.study import compose, study_config
from bench.compose.yaml_files import load_config, resolve
from bench.plan.planner import make_plan


@pytest.fixture(params=["alone", "through defaults"])
def read(request, project):
    def read(text):
        file = project.write("base.yaml", text)
        if request.param != "alone":
            file = project.write("child.yaml", "defaults: [base]")
        return load_config(file, project.folder)

    return read


def test_numbers_and_labels_mean_what_they_look_like(read):
    config = read(
        "a: [20:30, 1:30.5, 010, 08, 1e-3, .5e3, -.5, 1_000, 2024-01-01]\n"
        "b: {no: 1, on: 2, null: 3}\nonly: {methods: [no]}"
    )
    assert repr(config["a"]) == "['20:30', '1:30.5', 10, 8, 0.001, 500.0, -0.5, 1000, '2024-01-01']"
    assert config["b"] == {"no": 1, "on": 2, "null": 3} and config["only"] == {"methods": ["no"]}
    assert read(OmegaConf.to_yaml(config)) == config


def test_a_bare_no_is_false_with_a_warning(read):
    with pytest.warns(UserWarning, match="line 1: no is read as false"):
        assert read("a: [no, 'no']") == {"a": [False, "no"]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("coef: {0: 1, 0: 2}", "duplicate key 0"),
        ("coef: {1: 1, 01: 2}", "duplicate key 01"),
        ("a: {1: 1, '1': 2}", "duplicate key 1"),
        ("params: &a [1, *a]", "params.1 is an alias of what holds it"),
        (
            "a0: &a0 [1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40)),
            "over",
        ),
    ],
    ids=range(5),
)
def test_ambiguous_text_is_refused(read, text, cause):
    with pytest.raises(UsageError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("argument", "cause"), [("mode=true", "takes text"), ("flag=no", "is the text")]
)
def test_truth_and_text_are_not_mistaken_for_each_other(project, argument, cause):
    project.write("my_modes.py", "class M:\n  def __init__(self, mode='off', flag=True): ...")
    with pytest.raises(UsageError, match=cause):
        make_plan(
            compose(project.study, ["methods.m._target_=my_modes.M", f"methods.m.{argument}"])
        )


@pytest.mark.parametrize("params", [{"a": "${params.b}", "b": "${params.a}"}, {"a": ["${params}"]}])
def test_a_circle_of_references_is_refused(params):
    with pytest.raises(UsageError, match=r"ecursi|cycle|parent"):
        resolve({"params": params}, ["params"])


def test_python_values_become_plain_data():
    import dgps

    given = {
        "reps": np.int64(3),
        "out": Path("here"),
        "dgp": {"_target_": dgps.Simulation, "coef": {np.int64(1): np.float32(0.5)}},
        "grid": {"dgp.n": np.arange(2), "seed": range(2), "params.x": (np.True_, np.str_("a"))},
        "methods": OmegaConf.create({"k": 4, "all": {"m": {"k": "${k}", "x": "${params.x}"}}}).all,
    }
    expected = {
        "reps": 3,
        "out": "here",
        "dgp": {"_target_": "dgps.simulation.Simulation", "coef": {1: 0.5}},
        "grid": {"dgp.n": [0, 1], "seed": [0, 1], "params.x": [True, "a"]},
        "methods": {"m": {"k": 4, "x": "${params.x}"}},
    }
    config = study_config(given)
    assert repr({key: config[key] for key in given}) == repr(expected)
    whole = OmegaConf.create({"params": {"x": 1}, "seed": "${params.x}"})
    assert study_config(whole)["seed"] == "${params.x}"
    with pytest.raises(UsageError, match=r"methods\.m cannot be sent"):
        study_config({"methods": {"m": (n for n in ())}})


def test_a_hydra_application_around_a_study_is_left_as_it_was(project):
    project.write("app.yaml", "answer: 42")
    with initialize_config_dir(str(project.folder), version_base="1.2"):
        assert "RSM" in study_config("rsm/table3")["methods"]
        assert hydra_compose("app").answer == 42 and str(version.getbase()) == "1.2"
