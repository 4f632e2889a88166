"""Run the manual's two recipes for SLURM on a SLURM that this script starts, as `make test-slurm`.

It needs root, Debian's slurmctld, slurmd, slurm-client and munge, and dask-jobqueue. The daemons
listen on 127.0.0.1 only, keep their files in a temporary folder, and end with the script.
"""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, chdir
from pathlib import Path

import pandas as pd

MANUAL = Path(__file__).parents[2] / "docs/clusters.md"
SHARES = 3
PATIENCE = 900
CONFIGURATION = """
ClusterName=local
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=n1 NodeHostname={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=64000
PartitionName=all Nodes=n1 Default=YES State=UP
"""
STUDY = """
reps: 30
dgp: {_target_: dgps.Simulation, n: 40, design: {_target_: dgps.Independent, p: 8}, coef: [1, 1]}
methods:
  slow: {_target_: slow.LeastSquares}
metrics: [model_error]
"""
# Slow enough in a job array for a share to be cancelled midway.
METHOD = """
import os, time
import numpy as np

class LeastSquares:
    def fit(self, X, y):
        time.sleep(1 if "SLURM_ARRAY_TASK_ID" in os.environ else 0)
        self.coef_ = np.linalg.lstsq(X, y)[0]
"""


def output(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(what)
        time.sleep(0.5)


def start_slurm(folder, stack):
    def start(*command):
        log = stack.enter_context((folder / f"{command[0]}.log").open("w"))
        process = stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
        stack.callback(process.terminate)

    for name in ("state", "spool"):
        (folder / name).mkdir(parents=True)
    key = folder / "munge.key"
    key.touch(mode=0o600)
    key.write_bytes(os.urandom(1024))
    host = socket.gethostname().partition(".")[0]
    (folder / "slurm.conf").write_text(CONFIGURATION.format(host=host, folder=folder))
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")

    files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
    start("munged", "-F", "-f", *(f"--{k}={folder}/munge.{end}" for k, end in files.items()))
    wait_for((folder / "munge.socket").exists, "munged did not start")
    start("slurmctld", "-D")
    start("slurmd", "-D", "-N", "n1")
    wait_for(lambda: "idle" in subprocess.getoutput("sinfo --noheader"), "SLURM did not start")
    stack.callback(cancel_jobs)


def cancel_jobs():
    for job in output("squeue", "--noheader", "--format=%A").split():
        output("scancel", job)
    wait_for(lambda: not output("squeue", "--noheader"), "the jobs did not end")


def recipe(language):
    """Take the manual's block in this language that needs SLURM."""
    pattern = rf"<!-- not run: it needs SLURM[^>]*>\n```{language}\n(.*?)```"
    return re.search(pattern, MANUAL.read_text(), re.DOTALL)[1]


def job_array():
    """Cancel the first share once it has finished a cell. The final run must compute the rest."""
    Path("submit.sh").write_text(recipe("bash"))
    output("bash", "submit.sh", str(SHARES))
    wait_for(lambda: any(Path().glob(f"cells/shares/1-of-{SHARES}.*")), "no cell was finished")
    [first] = [job for job in output("squeue", "-h", "-r", "-o", "%i").split() if job[-2:] == "_1"]
    output("scancel", first)
    wait_for(lambda: not output("squeue", "--noheader"), "the jobs did not end")
    cells = json.loads(Path("my_run/provenance.json").read_text())["cells"]
    print(f"Job array: {cells['stored']} cells from shares, {cells['computed']} by the final run.")
    assert 0 < cells["computed"] < 30 / SHARES
    return Path("my_run")


def dask_jobqueue():
    """Run the recipe with two small jobs, and with everything on the loopback interface."""
    script = recipe("python")
    changes = {
        "cores=16, processes=16": "cores=1, processes=1, interface='lo'",
        '"32GB"': '"2GB", worker_extra_args=["--dashboard-address", "127.0.0.1:0"]',
        "jobs=4": "jobs=2",
    }
    for old, new in changes.items():
        assert old in script
        script = script.replace(old, new)
    output(sys.executable, "-c", script)
    [run] = Path("results/runs/study").iterdir()
    cells = json.loads((run / "provenance.json").read_text())["cells"]
    print(f"dask-jobqueue: {cells['computed']} cells computed.")
    assert cells["computed"] == 30
    return run


def main():
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with tempfile.TemporaryDirectory() as place, chdir(place), ExitStack() as stack:
        start_slurm(Path(place, "slurm"), stack)
        Path("study.yaml").write_text(STUDY)
        Path("slow.py").write_text(METHOD)
        output("selbench", "run", "study.yaml", "jobs=1", "cache=alone_cache", "out=alone")
        alone = pd.read_parquet("alone/replicates.parquet")
        try:
            for run in (job_array(), dask_jobqueue()):
                pd.testing.assert_frame_equal(
                    pd.read_parquet(run / "replicates.parquet"), alone, check_exact=True
                )
        except Exception:
            for log in sorted(Path().glob("slurm-*.out")):
                print(f"{log}:\n{log.read_text()}", file=sys.stderr)
            raise
    print("Both gave exactly the numbers of a run on one machine.")


if __name__ == "__main__":
    main()
