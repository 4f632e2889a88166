"""The ordinary mistakes in a user's generator, method or metric."""

import subprocess
import sys
import time

import pytest

from bench import UsageError
from bench.compute.clocks import TimeLimitExceeded, cpu_timer, time_limit
from methods import IdleOptionWarning

PARTS = """
    import numpy as np
    import bench
    from dgps import Sample, Truth

    class Data:
        def __init__(self, rng="rng", change="pass", family=None):
            self.rng, self.change, self.family = rng, change, family
            self.own, self.beta = np.random.default_rng(1), np.array([2.0, 0, 0.1, 0])

        def draw(self, rng):
            rng = eval(self.rng)
            X = rng.standard_normal((20, 4))
            y = X @ self.beta + rng.standard_normal(20)
            exec(self.change)
            return Sample(X, y, X_test=X, y_test=y, truth=Truth(self.beta), family=self.family)

    class Vandal:
        def fit(self, X, y, true_support):
            self.coef_ = np.ones(X.shape[1])
            X[:], y[:], true_support[:] = 0, 0, False

    def vandal(estimator, sample):
        sample.X[:], sample.truth.coef[:], estimator.coef_[:] = 0, 1, 0
        estimator.get_support = list
        return 0

    def gives(estimator, sample, answer):
        return eval(answer)

    def lonely(estimator):
        return 1

    def fdr(estimator, sample):
        return 0
"""


@pytest.fixture
def run(project, in_process):
    project.write("my_parts.py", PARTS)
    study = {
        "folder": project.folder,
        "reps": 4,
        "dgp": {"_target_": "my_parts.Data"},
        "methods": {"greedy": {"_target_": "my_selectors.Greedy"}},
        "metrics": ["psr", "l1_error", "test_error"],
    }
    return lambda *overrides, **keys: in_process(*overrides, study=study | keys)


def data(**arguments):
    return {"_target_": "my_parts.Data", **arguments}


def giving(answer):
    return ["psr", {"mine": {"_target_": "my_parts.gives", "answer": answer}}]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"dgp": data(rng="np.random.default_rng(1)")}, "ignores the rng"),
        ({"dgp": data(rng="np.random.default_rng()")}, "for the same rng"),
        ({"dgp": data(rng="self.own")}, "for the same rng"),
        ({"dgp": data(change="rng.shuffle(self.beta)")}, "keep nothing"),
        ({"dgp": data(change="X[0, 0] = np.nan"), "methods": {"m": "lasso"}}, "X holds NaN"),
        ({"dgp": data(change="y[0] = np.inf")}, "y holds NaN or infinity"),
        (
            {"dgp": data(change="y[:] = (y > 0) + (y > 2) * (X[0, 0] > 0) * 1")},
            "differ in their loss",
        ),
        ({"metrics": giving("estimator.coef_")}, r"mine gives an array of shape \(4,\)"),
        ({"metrics": giving("'0.5'")}, "mine gives '0.5'"),
        ({"metrics": giving("{'a': [1, 2]}")}, "where a number is needed"),
        ({"metrics": ["my_parts.lonely"]}, r"must take \(estimator, sample\)"),
        ({"metrics": ["fdr", "my_parts.fdr"]}, "two metrics have the label 'fdr'"),
        ({"metrics": [{"a": "psr"}, {"a": "fdr"}]}, "two metrics have the label 'a'"),
    ],
)
def test_a_mistake_is_refused_by_name(run, keys, cause):
    with pytest.raises(UsageError, match=cause):
        run(**keys)


def test_the_global_generator_may_stand_in_for_the_rng(run):
    assert run(dgp=data(rng="np.random")).results.replicates["value"].nunique() > 8


def test_writers_get_copies(run):
    clean = run(cache="clean").means["greedy"]
    methods = {
        "first": {"_target_": "my_parts.Vandal"},
        "greedy": {"_target_": "my_selectors.Greedy"},
    }
    done = run(methods=methods, metrics=["my_parts.vandal", "psr", "l1_error", "test_error"])
    assert done.means["greedy"].drop("vandal").equals(clean)
    assert done.means["first", "psr"] == 1


def test_infinite_values_reach_the_replicates_and_absent_ones_are_warned_of(run):
    assert run(metrics=giving("np.inf")).means["greedy", "mine"] == float("inf")
    assert "mine has no value for any method" in run(metrics=giving("None")).notes[0]
    assert "in some replicates" in run(metrics=giving("(sample.X[0, 0] > 0) or None")).notes[0]


@pytest.mark.parametrize(
    "fault", ["raise KeyboardInterrupt", "raise SystemExit", "raise OSError(chr(0xdc80))"]
)
def test_whatever_a_fit_raises_fails_its_cell_alone(run, fault):
    done = run(methods={"faulty": {"_target_": "my_selectors.Faulty", "fault": fault}})
    assert 0 < len(done.results.failures) < 4


def test_an_idle_option_is_warned_of_once_and_noted(run):
    methods = {"lasso": {"_target_": "methods.Penalized", "gamma": 5, "tune": "bic"}}
    for _ in ("computed", "stored"):
        with pytest.warns(IdleOptionWarning, match="lasso: gamma=5") as caught:
            done = run("seed=1,2", methods=methods)
        assert done.notes == [str(warning.message) for warning in caught]
        assert "gamma" not in str([row["warnings"] for row in done.results.provenance["rows"]])


def test_runtime_counts_children_that_have_ended_and_those_that_live_on():
    work = "import time\nwhile time.process_time() < 0.2: pass\nprint(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    elapsed = cpu_timer()
    with subprocess.Popen([sys.executable, "-S", "-c", work], **pipes) as child:
        child.stdout.readline()
        assert elapsed() > 0.15
        child.communicate(b"\n")
    assert elapsed() > 0.15


def test_compiling_is_outside_both_clocks_and_a_caught_limit_still_counts():
    from numba.core.compiler_lock import global_compiler_lock

    elapsed, end = cpu_timer(), time.process_time() + 0.4
    with time_limit(0.3), global_compiler_lock:
        while time.process_time() < end:
            pass
    assert elapsed() < 0.2
    with pytest.raises(TimeLimitExceeded), time_limit(0.05), pytest.raises(TimeLimitExceeded):
        time.sleep(1)


def test_a_cell_whose_kernels_are_being_compiled_elsewhere_yields_to_the_next(project, run):
    project.write(
        "my_queue.py",
        """
        from pathlib import Path
        from methods.kernels.locks import KernelBusy, may_wait
        from my_selectors import Greedy

        class Busy(Greedy):
            def fit(self, X, y):
                assert not may_wait()
                log = Path(__file__).with_name("log")
                with log.open("a") as file:
                    file.write(str(self.k))
                if log.read_text().count(str(self.k)) < self.k:
                    raise KernelBusy(log.with_name("lock"))
                return super().fit(X, y)
        """,
    )
    methods = {f"m{k}": {"_target_": "my_queue.Busy", "k": k} for k in (3, 2)}
    results = run(reps=1, methods=methods).results
    assert results.failures.empty and set(results.summary["method"]) == {"m3", "m2"}
    assert (project.folder / "log").read_text() == "32233"


def test_a_sorted_series_is_read_by_its_labels(project, run):
    project.write(
        "my_series.py",
        """
        import pandas as pd
        from my_selectors import Greedy

        class Sorted(Greedy):
            def fit(self, X, y):
                super().fit(X, y)
                self.coef_ = pd.Series(self.coef_).sort_values()

        class Masked(Sorted):
            def get_support(self):
                return self.coef_ != 0
        """,
    )
    means = run(
        *(f"methods.{name}._target_=my_series.{name}" for name in ("Sorted", "Masked"))
    ).means
    assert means["Sorted"].tolist() == means["Masked"].tolist() == means["greedy"].tolist()
