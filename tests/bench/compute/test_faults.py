"""What may happen to a long run."""

import os
import shlex
import signal
import sqlite3
import time
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import bench

pytestmark = pytest.mark.usefixtures("no_figures")
STORE = Path("results/runs/cache/cells.sqlite")


def faulty(fault):
    return f'methods.faulty={{_target_:my_selectors.Faulty,fault:"{fault}"}}', "dgp.n=30"


def stored_cells():
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{STORE}?mode=ro", uri=True)) as db:
        return db.execute("SELECT count(*) FROM cells").fetchone()[0]
    return 0


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def guilty_replicates(project):
    """Those whose first value is positive, found without the fault."""
    project.write("my_metric.py", "def first(estimator, sample): return sample.X[0, 0]")
    project.run("dgp.n=30", "metrics=[my_metric.first]", "only.methods=guess", out="probe")
    guilty = project.replicates("probe").query("value > 0")["replicate"].tolist()
    assert 0 < len(guilty) < 6
    return guilty


def test_an_edited_helper_recomputes_its_cells_and_no_others(project):
    project.run()
    project.write("my_helper.py", "# a comment\ndef scores(X, y):\n    return abs(X.T @ y)")
    project.run()
    assert project.cells() == (0, 24)
    project.write("my_helper.py", "def scores(X, y):\n    return -abs(X.T @ y)")
    project.run()
    assert project.cells() == (12, 12)
    assert project.replicates().query("method == 'greedy' and metric == 'psr'")["value"].max() == 0


def test_an_edited_helper_of_a_generator_recomputes_every_method(project):
    project.write("my_noise.py", "SIGMA = 1.0")
    project.write(
        "my_data.py",
        """
        import dgps
        def noise():
            from my_noise import SIGMA
            return dgps.Gaussian(SIGMA)
        """,
    )
    project.run("dgp.response={_target_:my_data.noise}")
    project.write("my_noise.py", "SIGMA = 20.0")
    assert (
        "24 cells: 0 stored"
        in project.run("dgp.response={_target_:my_data.noise}", "--dry-run").out
    )


def test_failures_are_shown_counted_replayed_and_tried_again(project):
    guilty = guilty_replicates(project)
    done = project.run(*faulty("1 / 0"))
    assert done.status == 1
    assert "ZeroDivisionError" in done.err and "my_selectors.py" in done.err
    assert bench.load("out").failures["replicate"].tolist() == guilty
    summary = pd.read_csv("out/summary.csv").query("method == 'faulty'")
    assert set(summary["failures"]) == {len(guilty)} and set(summary["reps"]) == {6 - len(guilty)}

    replay = shlex.split(done.err.partition("To debug it: selbench ")[2].splitlines()[0])
    with pytest.raises(ZeroDivisionError):
        project.cli(*replay)
    project.write("cured", "")
    assert "psr: 1.0" in project.cli(*replay).out
    again = project.run(*faulty("1 / 0"))
    assert again.status == 0 and project.cells() == (len(guilty), 18 - len(guilty))


@pytest.mark.parametrize("jobs", [1, 2])
def test_only_the_cell_that_kills_its_worker_fails(project, jobs):
    guilty = guilty_replicates(project)
    reps = guilty[1] if guilty[1:] else 6
    done = project.run(*faulty("os.kill(os.getpid(), 9)"), f"jobs={jobs}", f"reps={reps}")
    assert done.status == 1 and "worker died" in done.err
    failures = bench.load("out").failures
    assert failures[["method", "replicate"]].to_numpy().tolist() == [["faulty", guilty[0]]]
    assert len(project.replicates()) == 3 * (3 * reps - 1)


@pytest.mark.parametrize("hang", ["time.sleep(600)", "sum(range(10**12))"], ids=["python", "c"])
def test_the_time_limit_stops_a_cell(project, hang):
    first = guilty_replicates(project)[0]
    done = project.run(*faulty(hang), "time_limit=1", f"reps={first + 1}")
    assert done.status == 1 and "time limit of 1 s" in done.err
    assert bench.load("out").failures["replicate"].tolist() == [first]


def test_warnings_are_counted_and_not_printed(project):
    guilty = guilty_replicates(project)
    done = project.run(*faulty("warnings.warn('shaky')"))
    assert done.err == "" and done.out.count("shaky") == 1
    assert f"faulty gave warnings in {len(guilty)} of 6 cells" in done.out


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill-9"])
def test_a_stopped_run_resumes_to_an_unbroken_one(project, stop):
    slow = "methods.greedy.pause=0.15"
    # A job in the background would inherit that Ctrl-C is ignored.
    as_in_a_terminal = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = project.start("run", project.study, slow, "jobs=1", preexec_fn=as_in_a_terminal)
    wait_until(stored_cells)
    process.send_signal(stop)
    errors = process.communicate(timeout=60)[1]  # returns once the workers have closed the pipes
    if stop == signal.SIGINT:
        assert process.returncode == 130 and "Traceback" not in errors
    kept = stored_cells()
    assert 0 < kept < 24
    project.run(slow)
    assert project.cells() == (24 - kept, kept)
    project.run("cache=fresh", out="unbroken")
    pd.testing.assert_frame_equal(project.replicates(), project.replicates("unbroken"))


def test_two_runs_started_together_on_one_cache_do_not_mix(project):
    processes = [project.start("run", project.study, "jobs=1", f"seed={seed}") for seed in (1, 2)]
    folders = [Path(p.communicate()[0].rpartition("Report: ")[2].strip()).parent for p in processes]
    assert [process.returncode for process in processes] == [0, 0]
    assert folders[0] != folders[1]
    project.run("seed=2", "cache=fresh")
    pd.testing.assert_frame_equal(project.replicates(folders[1]), project.replicates())
    assert not project.replicates(folders[0]).equals(project.replicates())


def test_a_damaged_or_newer_store_is_explained_and_harms_no_run(project):
    project.run()
    before = project.replicates()
    with closing(sqlite3.connect(STORE)) as db:
        db.execute("PRAGMA user_version = 99")
    assert "upgrade selbench" in project.run().err
    STORE.write_bytes(os.urandom(5000))
    done = project.run()
    assert done.status == 2 and "is damaged" in done.err
    pd.testing.assert_frame_equal(bench.load("out").replicates, before)


def test_a_full_disk_is_explained_and_harms_no_run(project):
    import resource

    def fill_disk_at(size):
        return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    project.run()
    before = {path: path.read_bytes() for path in Path("out").rglob("*.*")}
    for override, message in [("reps=5", "cannot write to out"), ("seed=1", "free space")]:
        words = "run", project.study, "jobs=1", "out=out", override
        process = project.start(*words, preexec_fn=fill_disk_at(40_000))
        errors = process.communicate()[1]
        assert process.returncode == 2 and message in errors and "Traceback" not in errors
        assert {path: path.read_bytes() for path in Path("out").rglob("*.*")} == before


@pytest.mark.parametrize("moves", [0, 2])
def test_a_run_that_is_killed_among_its_files_leaves_no_mixture(project, no_workers, moves):
    project.run()
    allowed = iter(range(moves))
    with pytest.MonkeyPatch.context() as patch, pytest.raises(StopIteration):
        patch.setattr(
            "bench.render.safe_write._move", lambda old, new: (next(allowed), old.replace(new))
        )
        project.run("methods.greedy.k=7")
    Path("out/.writing-999999999-abc").mkdir()
    assert "is damaged" in project.cli("report", "out").err
    assert project.run("methods.greedy.k=7").status == 0
    assert not list(Path("out").glob(".writing*")) and project.cli("report", "out").status == 0

    config = Path("out/config.yaml")
    config.write_text(config.read_text().replace("k: 7", "k: 2"))
    with pytest.warns(UserWarning, match="no longer describes"):
        bench.load("out")
