"""A method's own parts, and metrics without a value, in whole studies."""

import pytest

import bench

pytestmark = pytest.mark.usefixtures("no_workers", "no_figures")
PARTS = """
    import numpy as np
    import bench
    from dgps import Sample, Truth

    class Weighing:
        stored_attributes = ("weights_", "steps_", "notes_")

        def fit(self, X, y, column_groups=None):
            self.coef_ = np.ones(X.shape[1])
            self.weights_ = np.arange(4.0) if column_groups is None else column_groups
            self.steps_, self.notes_ = 7, {"a": 1}

    class Masked:
        def draw(self, rng):
            X = rng.standard_normal((20, 4))
            return Sample(X, X[:, 0] ** 2, truth=Truth(support=np.arange(4) == 0))

    @bench.metric("Weight", reads="answer")
    def weight(answer, sample):
        return dict(zip(sample.names, answer.weights_ * answer.steps_))

    @bench.metric("Milliseconds", reads="answer")
    def milliseconds(answer, sample):
        return 1000 * answer.runtime_

    @bench.metric("Notes", reads="answer")
    def notes(answer, sample):
        return len(answer.notes_)

    @bench.metric("Signs", needs="slopes")
    def signs(estimator, sample):
        return np.sum(estimator.coef_ * sample.truth.coef < 0)
"""
DGP = {"_target_": "dgps.Simulation", "n": 20, "design": {"_target_": "dgps.Independent", "p": 4}}
LINEAR = DGP | {"coef": [1, 0, 0, 1]}


@pytest.fixture
def run(project):
    project.write("my_parts.py", PARTS)
    methods = {"A": {"_target_": "my_parts.Weighing"}, "B": {"_target_": "my_selectors.Greedy"}}

    def running(*metrics, dgp=LINEAR):
        study = {"folder": project.folder, "reps": 2, "methods": methods, "dgp": dgp}
        return bench.run(study | {"metrics": metrics})

    return running


def estimates(results):
    return results.summary.set_index(["method", "metric"])["estimate"].to_dict()


def test_a_metric_of_a_methods_own_array_fits_nothing(run):
    run("size")
    results = run("my_parts.weight[true]")
    assert results.provenance["cells"]["computed"] == 0 and results.failures.empty
    assert estimates(results) == {("A", "weight[true]"): 7 * 1.5}
    [note] = results.provenance["data_notes"]
    assert "no value for B: the method has no weights_" in note


@pytest.mark.filterwarnings("ignore:.*in this session")
def test_a_metric_that_reads_the_runtime_is_a_timing_without_saying_so(run):
    assert run("my_parts.milliseconds").provenance["metrics"]["milliseconds"]["timing"]


def test_a_new_part_outdates_no_other_method(project, run):
    run("size")
    project.write("my_parts.py", PARTS.replace('"notes_")', '"notes_", "more_")'))
    assert run("size").provenance["cells"]["computed"] == 2


def test_a_part_that_is_no_array_harms_only_the_metric_that_reads_it(run):
    with pytest.raises(bench.UsageError, match="notes_ is in stored_attributes, so it must be"):
        run("my_parts.notes")


def test_a_fit_that_names_the_groups_of_columns_gets_them(run):
    results = run("my_parts.weight[false]", dgp=LINEAR | {"column_groups": [5, 1, 1, 5]})
    assert estimates(results) == {("A", "weight[false]"): 7}


@pytest.mark.parametrize("dgp", [DGP | {"mean": "X1**2"}, {"_target_": "my_parts.Masked"}])
def test_a_metric_of_slopes_says_why_it_has_no_value(run, dgp):
    results = run("psr", "l1_error", "my_parts.signs", dgp=dgp)
    assert results.failures.empty and set(results.summary["metric"]) == {"psr"}
    notes = results.provenance["data_notes"]
    assert len(notes) == 2 and all("there are no true slopes" in note for note in notes)


@pytest.mark.parametrize(
    ("metric", "message"),
    [
        ("psr[true]", "takes nothing in brackets"),
        ("screened[few]", "takes a whole number"),
        ("coverage[ture]", "did you mean 'true'"),
        ({"size": {"_target_": "rejected[false]", "alhpa": 0.1}}, "did you mean 'alpha'"),
    ],
)
def test_what_a_metric_cannot_take_is_refused(run, metric, message):
    with pytest.raises(bench.UsageError, match=message):
        run(metric)
