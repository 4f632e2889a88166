from itertools import count

import pytest

pytestmark = pytest.mark.usefixtures("no_workers")


def with_cells_of(monkeypatch, seconds):
    """Make the first cell slow, as loading code does, and give all others the same time."""
    calls = count()

    def elapsed():
        return seconds + (0 if next(calls) else 0.5)

    monkeypatch.setattr("bench.compute.worker.cpu_timer", lambda: elapsed)


def test_quick_cells_are_timed_several_times_and_kept(project, monkeypatch):
    with_cells_of(monkeypatch, 0.01)
    first = project.run("reps=1005", "--estimate").out
    assert "Fitted and stored 20 cells" in first
    assert "the other 4,000 cells: 40 seconds" in first and "guess: 20 seconds" in first
    assert project.run("reps=1005", "--estimate").out == first.replace("20 cells", "0 cells")
    assert "20 stored" in project.run("--dry-run").out


def test_slow_cells_are_timed_once(project, monkeypatch):
    with_cells_of(monkeypatch, 900)
    out = project.run("reps=101", "--estimate").out
    assert "Fitted and stored 4 cells" in out and "400 cells: 100 hours" in out


def test_a_method_that_fails_is_left_out_and_said_to_be(project):
    project.write("my_helper.py", "def scores(X, y): return 1 / 0")
    done = project.run("--estimate")
    assert done.status == 1 and "ZeroDivisionError" in done.out
    assert "no cell like them has finished: 12 cells" in done.out
