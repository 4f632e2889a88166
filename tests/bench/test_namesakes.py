"""selbench beside a user's modules that have the names of its packages."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import bench
import methods
import selbench

MINE = """
    from my_selectors import Greedy

    class Mine(Greedy):
        pass

    class ISIS(Greedy):
        pass
"""


def test_the_front_door_offers_what_bench_does(project, capfd):
    assert all(getattr(selbench, name) is getattr(bench, name) for name in bench.__all__)
    assert selbench.methods is methods and selbench.dgps.AR
    with pytest.raises(SystemExit):
        project.cli("--version")
    assert capfd.readouterr().out == f"selbench {selbench.__version__}\n"


def test_a_script_beside_modules_with_our_names_gets_both(project):
    project.write("methods.py", MINE)
    project.write("dgps/__init__.py", "")
    project.write("dgps/noise.py", "from dgps import Gaussian\ndef loud(): return Gaussian(3.0)")
    project.write("bench.py", "raise SystemExit('a script of the user')")
    script = """
        import methods as theirs, selbench
        from selbench.methods import ISIS
        from methods import Mine

        assert Mine is theirs.Mine and ISIS is not theirs.ISIS
        changes = ["methods.greedy._target_=methods.Mine", "dgp.response._target_=dgps.noise.loud"]
        results = selbench.run("study.yaml", [*changes, "jobs=1", "dgp.n=30", "reps=2"])
        assert results.failures.empty and len(results.replicates) == 12
    """
    project.write("script.py", script)
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    for words in (["script.py"], ["-m", "selbench", "list"]):
        subprocess.run([sys.executable, *words], cwd=project.folder, env=environment, check=True)


def test_our_names_win_with_a_warning_and_theirs_are_in_the_key(project, in_process):
    def key(target):
        run = in_process(f"methods.greedy={{_target_:{target}}}", "only.methods=greedy", "reps=1")
        assert run.results.failures.empty
        return run.results.provenance["rows"][0]["key"]

    ours = key("methods.ISIS")
    project.write("methods.py", MINE)
    try:
        with pytest.warns(UserWarning, match="Name yours as your_methods.ISIS"):
            assert key("methods.ISIS") == ours != key("your_methods.ISIS")
        before = key("methods.Mine")
        project.write("methods.py", MINE.replace("pass", "k = 1", 1))
        assert key("methods.Mine") != before
    finally:
        sys.modules.pop("your_methods", None)
