"""Overrides mean what was typed, and none is dropped in silence."""

import pytest

from bench import UsageError
from bench.compose.overrides import parse_override
from bench.compose.study import compose
from bench.plan.planner import make_plan


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((f"out={name}", name) for name in ("1.10", "2026_12_24", "1e3", "true", "7", "a (b)")),
        ("out='1.10'", "1.10"),
        (r"out=a\ b", "a b"),
        ("out=null", None),
        ("title=Lasso, again", "Lasso, again"),
        ("labels.rho=0.50", "0.50"),
        ("tables.0.caption=Power, by n", "Power, by n"),
        ("notes=Slow, but sure", ["Slow, but sure"]),
        ("only.settings=0.50", ["0.50"]),
        ("only.settings=[n=3,'a, b',coef=[1,2]]", ["n=3", "a, b", "coef=[1,2]"]),
        ("metrics=psr,importance[X1,X2]", ["psr", "importance[X1,X2]"]),
        (r"dgp.file=\\nas\x.csv", r"\\nas\x.csv"),
        ("dgp.file=010", "010"),
    ],
)
def test_a_text_key_takes_its_text_as_typed(text, value):
    assert parse_override(text).values == [value]


def test_files_can_still_be_swept_and_yaml_keeps_names_too(project):
    assert parse_override("dgp.file=1.10,b.csv").values == ["1.10", "b.csv"]
    project.add("out: 1.10\ntitle: 2026_12\n")
    study = compose(project.study).study
    assert (study.out, study.title) == ("1.10", "2026_12")


def test_two_sweeps_of_one_objects_arguments_multiply(project):
    sweeps = "dgp.design={p:20},{p:30}", "dgp.design={rho:0.0},{rho:0.9}"
    rows = make_plan(compose(project.study, ["dgp=ar", "dgp.n=30", *sweeps])).rows
    designs = {
        (row.job.dgp.config["design"]["p"], row.job.dgp.config["design"]["rho"]) for row in rows
    }
    assert designs == {(20, 0), (20, 0.9), (30, 0), (30, 0.9)}
    with pytest.warns(UserWarning, match="first sweep is dropped"):
        compose(project.study, ["seed=1,2", "seed=3,4"])


def test_glob_sweeps_a_group(project):
    project.write("dgp/ar2.yaml", "{_target_: dgps.WholeDataset}")
    assert compose(project.study, ["dgp=glob(ar*)"]).config["grid"]["dgp"] == ["ar", "ar2"]
    for text, cause in [("dgp=glob(zz*)", "matches none"), ("dgp.n=glob(*)", "sweeps the options")]:
        with pytest.raises(UsageError, match=cause):
            compose(project.study, [text])
