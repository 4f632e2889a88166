"""A run's folder holds the code that made it, and works wherever it is copied."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import bench
from bench.compose.manifest import FILE, read_manifest
from bench.compose.study import study_config

pytestmark = pytest.mark.usefixtures("fresh_imports", "no_figures")
SMALL = "reps=2", "~grid"
TINY = "{_target_: dgps.Simulation, n: 20, design: {_target_: dgps.Independent, p: 5}, coef: [1]}"
REVERSED = "def scores(X, y):\n    return -abs(X.T @ y)"


def test_a_copy_runs_replays_and_reports_without_the_original(project):
    project.write("dgp/tiny.yaml", TINY)
    done = project.run(*SMALL, "dgp=tiny,ar", f"cache={project.folder}/cache")
    assert done.status == 0, done.err
    shutil.copytree("out", "copy")
    shutil.rmtree(project.folder)
    assert project.cli("run", "copy/config.yaml", "out=again").status == 0
    pd.testing.assert_frame_equal(project.replicates("again"), project.replicates())
    assert not project.folder.exists()
    assert "psr: " in project.cli("replay", "copy").out
    assert project.cli("report", "copy").status == 0
    assert read_manifest(Path("again")).code == read_manifest(Path("copy")).code


def test_a_run_at_home_follows_the_studys_folder_and_a_copy_its_own_code(project):
    def folder_of(run):
        return Path(study_config(f"{run}/config.yaml")["folder"])

    project.run(*SMALL)
    shutil.copytree("out", "copy")
    shutil.copytree("out", "edited")
    Path("edited/code/my_helper.py").write_text(REVERSED)
    assert folder_of("out") == folder_of("copy") == project.folder
    assert folder_of("edited") == Path("edited/code").resolve()

    project.write("my_helper.py", REVERSED)
    assert folder_of("copy") == Path("copy/code").resolve()
    with pytest.warns(UserWarning, match="my_helper.py has changed since the run"):
        assert folder_of("out") == project.folder


def test_a_later_run_clears_the_old_code_and_harms_no_other_file(project, tmp_path):
    project.run(*SMALL)
    Path("out/code/my_helper.py").write_text("edited")
    with pytest.warns(UserWarning, match="is now my_helper_yours.py"):
        project.run(*SMALL, "only.methods=greedy")
    kept = {file.name for file in Path("out/code").iterdir()}
    assert kept == {"my_selectors.py", "my_helper.py", "my_helper_yours.py"}

    Path("out/code").rename(tmp_path / "outside")
    Path("out/code").symlink_to(tmp_path / "outside")
    with pytest.warns(UserWarning, match="is now code_yours"):
        project.run(*SMALL, "only.methods=guess")
    assert {file.name for file in (tmp_path / "outside").iterdir()} == kept

    manifest = json.loads(Path("out", FILE).read_text())
    Path("out", FILE).write_text(json.dumps(manifest | {"code": {"../study.yaml": "0"}}))
    with pytest.raises(bench.UsageError, match="lies outside the run's folder"):
        bench.load("out")
