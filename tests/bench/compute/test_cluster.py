import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

distributed = pytest.importorskip("distributed")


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
        yield json.loads(file.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_local_numbers_though_a_worker_is_killed(project, cluster, no_figures):
    address, workers = cluster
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
