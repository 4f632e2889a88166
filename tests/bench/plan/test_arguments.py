"""A study's keys reach its methods, and a row tells all of its arguments and departures."""

import pytest

from bench import UsageError
from bench.compose.study import compose
from bench.plan.planner import make_plan

MODULE = """
class Tweaked:
    def __init__(self, k=2, sizes=(1, 2), q=0.2, as_published=False, random_state=0):
        self.as_published = as_published

    def departures(self):
        return [] if self.as_published else ["It looks ahead."]

    def fit(self, X, y): ...

class Wrapper:
    def __init__(self, inner):
        self.inner = inner

    def fit(self, X, y): ...

class Terse(Tweaked):
    def departures(self):
        return "It looks ahead."
"""
TWEAKED = {"_target_": "my_module.Tweaked"}
ORACLE = {"_target_": "methods.Oracle"}
METHODS = {
    "plain": TWEAKED,
    "insists": TWEAKED | {"as_published": False},
    "wrapped": {"_target_": "my_module.Wrapper", "inner": TWEAKED},
    "piped": {"_target_": "sklearn.pipeline.Pipeline", "steps": [["last", TWEAKED]]},
    "other": {"_target_": "sklearn.linear_model.Lasso"},
}


@pytest.fixture
def rows(project):
    project.write("my_module.py", MODULE)

    def planned(*overrides, methods=METHODS, **keys):
        study = {"folder": project.folder, "dgp": "ar", "methods": methods, **keys}
        return make_plan(compose(study, overrides)).rows

    return planned


def test_as_published_reaches_every_method_that_takes_it_and_does_not_set_it(rows):
    before, after = rows(), rows(as_published=True)
    nested = ["Tweaked: It looks ahead."]
    assert [row.departures for row in before] == [*[["It looks ahead."]] * 2, nested, nested, []]
    assert [row.method for row in after if row.departures] == ["insists"]
    same = [a.method for a, b in zip(before, after, strict=True) if a.job.recipe == b.job.recipe]
    assert same == ["insists", "other"]


@pytest.mark.parametrize(
    ("overrides", "keys"),
    [(["as_published=false,true"], {}), ([], {"grid": {"as_published": [False, True]}})],
)
def test_as_published_can_be_varied(rows, overrides, keys):
    off, on = rows(*overrides, methods={"A": TWEAKED}, **keys)
    assert (off.setting.label, on.setting.label) == ("as_published=False", "as_published=True")
    assert off.job == rows(methods={"A": TWEAKED})[0].job
    assert on.job == rows(methods={"A": TWEAKED | {"as_published": True}})[0].job


def test_a_row_has_all_its_arguments_but_the_seed_that_each_cell_sets(rows):
    [row] = rows(methods={"A": TWEAKED | {"k": 3}}, level=0.1)
    given = {"k": 3, "q": 0.1}
    assert row.method_arguments == TWEAKED | given | {"sizes": [1, 2], "as_published": False}
    assert row.dgp_arguments.keys() > row.job.dgp.config.keys()


def test_departures_that_are_no_list_of_sentences_are_refused(rows):
    with pytest.raises(UsageError, match=r"methods.A: departures\(\) must return a list"):
        rows(methods={"A": {"_target_": "my_module.Terse"}})


def test_a_row_tells_whether_any_part_of_its_method_is_given_the_truth(rows):
    wrapped = {"_target_": "my_module.Wrapper", "inner": ORACLE}
    planned = rows(methods={"A": TWEAKED, "B": "oracle", "C": wrapped})
    assert [row.takes_truth for row in planned] == [False, True, True]


def test_a_level_for_the_family_wise_error_rate_is_not_passed_as_q(rows):
    grid = {"level_of": ["fdr", "fwer"]}
    planned = rows(methods={"A": TWEAKED}, level=0.1, grid=grid)
    assert [row.method_arguments["q"] for row in planned] == [0.1, 0.2]


@pytest.mark.parametrize(
    ("response", "method", "cause"),
    [
        ("Cox", "oracle", "Oracle has the family gaussian, .* set family: cox"),
        ("Cox", {"_target_": "methods.Solar"}, "Solar cannot fit that family"),
        ("Gaussian", ORACLE | {"family": "cox"}, "set family: gaussian"),
        (
            "Cox",
            {"_target_": "sklearn.pipeline.Pipeline", "steps": [["last", ORACLE]]},
            "set family: cox",
        ),
    ],
)
def test_a_family_that_cannot_read_the_response_is_refused(rows, response, method, cause):
    with pytest.raises(UsageError, match=cause):
        rows(f"dgp.response={{_target_:dgps.{response}}}", methods={"A": method})


def test_a_users_wrapper_may_hold_an_estimator_of_another_family(rows):
    # It may turn survival times into numbers before it passes them on.
    wrapped = {"_target_": "my_module.Wrapper", "inner": ORACLE}
    [row] = rows("dgp.response={_target_:dgps.Cox}", methods={"A": wrapped})
    assert row.method == "A"
