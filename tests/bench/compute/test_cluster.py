import importlib
import json
import os
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bench.compose.study import compose
from bench.compute.code import Imports
from bench.compute.runner import compute
from bench.errors import StaleError, UsageError
from bench.plan.planner import make_plan

distributed = pytest.importorskip("distributed")

SIZED = """
    import os
    from joblib import Parallel, delayed

    class Sized:
        def __init__(self, k): ...
        def fit(self, X, y):
            assert set(Parallel(2)(delayed(os.getpid)() for _ in range(2))) == {os.getpid()}
        def get_support(self):
            from .size import SIZE
            return range(SIZE)
"""


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two worker processes, on loopback."""
    file = tmp_path / "scheduler.json"
    dask = [str(Path(sys.executable).with_name("dask"))]
    local = ["--scheduler-file", str(file), "--host", "127.0.0.1", "--no-dashboard"]
    local += ["--dashboard-address", "127.0.0.1:0"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    quiet["env"] = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    processes = [subprocess.Popen([*dask, "scheduler", *local, "--port", "0"], **quiet)]
    worker = [*dask, "worker", *local, "--nthreads", "1", "--no-nanny", "--local-directory", "."]
    processes += [subprocess.Popen(worker, **quiet) for _ in range(2)]
    try:
        with distributed.Client(scheduler_file=str(file), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield json.loads(file.read_text())["address"], processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_local_numbers_though_a_worker_is_killed(project, cluster, no_figures):
    address, (scheduler, *workers) = cluster
    on_dask = "backend=dask", f"scheduler={address}", "reps=20"
    slow = "methods.greedy.pause=0.2"
    process = project.start("run", project.study, *on_dask, slow, "out=dask")
    while "80 cells: 0 stored" in project.run("reps=20", slow, "--dry-run").out:
        assert process.poll() is None, process.communicate()
        time.sleep(0.2)
    workers[0].kill()
    assert "80 stored" not in project.run("reps=20", slow, "--dry-run").out
    errors = process.communicate(timeout=180)[1]
    assert process.returncode == 0, errors
    project.run("reps=20", "cache=local")
    pd.testing.assert_frame_equal(project.replicates("dask"), project.replicates())

    # The surviving worker has imported the old helper.
    project.write("my_helper.py", "def scores(X, y):\n    return -abs(X.T @ y)")
    assert project.run(*on_dask).status == 0
    assert project.replicates().query("method == 'greedy' and metric == 'psr'")["value"].max() == 0

    threading.Timer(3, scheduler.kill).start()
    done = project.run(*on_dask, "methods.greedy.pause=1")
    assert done.status == 2 and "lost the dask scheduler" in done.err


@pytest.fixture
def small_cluster(tmp_path):
    """The scheduler in this process, and one worker that is restarted when it dies."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, scheduler_kwargs={"allowed_failures": 0}, **options
    ) as cluster:
        yield cluster.scheduler_address


def test_a_worker_that_outlives_an_edit_or_dies_stores_nothing_wrong(project, small_cluster):
    def on_dask(*overrides):
        words = "backend=dask", f"scheduler={small_cluster}", "dgp.n=30", "only.methods=greedy"
        return compute(make_plan(compose(project.study, [*words, "reps=2", *overrides])))

    def sizes(cells):
        [row] = cells.plan.rows
        return [values[row.metrics[0].key] for _, values in cells.finished(row)]

    project.write("my_pkg/__init__.py", "")
    for size in (2, 5):
        project.write("my_pkg/size.py", f"SIZE = {size}" + " " * size)
        project.write("my_pkg/m.py", SIZED)
        assert (
            sizes(on_dask("methods.greedy._target_=my_pkg.m.Sized", "metrics=size")) == [size] * 2
        )

    killer = 'methods.greedy={_target_:my_selectors.Faulty,fault:"X[0, 0] > 0.7 and os._exit(1)"}'
    cells = on_dask(killer)
    [failures] = cells.failures.values()
    assert list(failures) == [0] and cells.fitted == 2
    assert all("worker died" in outcome.error for outcome in failures.values())


def test_a_worker_on_another_disk_gets_the_modules_and_other_versions_are_refused(project):
    plan, imports = make_plan(compose(project.study)), Imports()
    project.write("my_helper.py", "def scores(X, y): return 'stale'")
    imports.adopt(plan.keys.code, str(project.folder))
    assert importlib.import_module("my_helper").scores(np.eye(1), np.ones(1)) == 1
    imports.check(plan.keys.code)

    edited = plan.keys.code.modules | {"dgps.sample": ("other", "code")}
    for code, cause in [
        (replace(plan.keys.code, modules=edited), "dgps.sample is not the code"),
        (replace(plan.keys.code, libraries={"numpy": "numpy-0.1"}), "has numpy in the version"),
    ]:
        with pytest.raises(StaleError, match=cause):
            imports.adopt(code, str(project.folder))
            imports.check(code)


def test_a_daemonic_or_paused_worker_is_explained(project, small_cluster, monkeypatch):
    def on_dask(fault):
        method = f'methods.greedy={{_target_:my_selectors.Faulty,fault:"{fault}"}}'
        words = "backend=dask", f"scheduler={small_cluster}", "dgp.n=30", "only.methods=greedy"
        return compute(make_plan(compose(project.study, [*words, "reps=20", method])))

    [failures] = on_dask("import multiprocessing; multiprocessing.Pool(1)").failures.values()
    assert "distributed.worker.daemon" in failures[0].error

    monkeypatch.setattr("bench.compute.cluster.PAUSE", 2)
    limit = "import distributed; distributed.get_worker().memory_manager.memory_pause_fraction = 0"
    with pytest.raises(UsageError, match="has paused, since its memory"):
        on_dask(f"{limit}; time.sleep(0.5)")
