import os
import subprocess
import sys

import psutil

from bench.compute.clocks import cpu_timer

WORK = "import time\nwhile time.process_time() < 0.2: pass\nprint(flush=True); input()"


def test_without_waitid_processes_are_listed_only_after_one_has_started(monkeypatch):
    monkeypatch.delattr(os, "waitid", raising=False)
    cpu_timer()
    listings = []
    children = psutil.Process.children

    def counted(process, **options):
        listings.append(process)
        return children(process, **options)

    monkeypatch.setattr(psutil.Process, "children", counted)
    cpu_timer()()
    assert not listings

    elapsed = cpu_timer()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-S", "-c", WORK], **pipes) as child:
        child.stdout.readline()
        assert elapsed() > 0.15
        assert cpu_timer()() < 0.15
        child.communicate(b"\n")
    assert len(listings) == 1
