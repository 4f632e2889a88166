import hashlib
import shutil
import sys
from importlib.metadata import version
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

import bench

pytestmark = pytest.mark.usefixtures("fresh_imports", "no_figures")

STUDY = """
reps: 4
dgp: {{_target_: my_data.FromFile, file: {data}}}
methods:
  greedy: {{_target_: my_selectors.Greedy}}
  faulty: {{_target_: my_selectors.Faulty, fault: open(__file__ + '.absent')}}
metrics: [size, selected]
tables: [{{name: sizes, metrics: [size]}}]
"""
GENERATOR = """
    import numpy as np
    import dgps

    class FromFile:
        def __init__(self, file):
            self.X = np.loadtxt(file)

        def draw(self, rng):
            X = self.X[rng.permutation(len(self.X))]
            return dgps.Sample(X, X[:, 0] + rng.standard_normal(len(X)))
"""


@pytest.mark.parametrize("is_absolute", [False, True])
def test_an_archive_names_no_path_of_its_author_and_repeats_the_run(project, tmp_path, is_absolute):
    data = tmp_path / "private/x.txt"
    data.parent.mkdir()
    np.savetxt(data, np.random.default_rng(0).standard_normal((20, 3)))
    project.write("my_data.py", GENERATOR)
    project.write("study.yaml", STUDY.format(data=data if is_absolute else "../private/x.txt"))
    project.run(f"cache={tmp_path}/cache", out=tmp_path / "out")
    original = bench.load(tmp_path / "out")
    assert str(tmp_path) in original.failures["error"][0]

    flags = ["--with-data"] if is_absolute else []
    assert project.cli("archive", tmp_path / "out", "--out", "a.zip", *flags).status == 0
    with ZipFile("a.zip") as archive:
        archive.extractall("editor")
        for name in archive.namelist():
            for path in (tmp_path, sys.prefix, Path(bench.__file__).parent):
                assert str(path).encode() not in archive.read(name), name
    readme = Path("editor/README.md").read_text()
    assert hashlib.sha256(data.read_bytes()).hexdigest() in readme
    assert "run/tables/sizes.tex" in readme and "of CPU time" in readme
    assert f"numpy=={version('numpy')}" in Path("editor/requirements.txt").read_text()
    [wheel] = Path("editor").glob("*.whl")
    assert {"bench/api.py", "conf/dgp/ar.yaml"} <= set(ZipFile(wheel).namelist())

    shutil.rmtree(project.folder)
    data.parent.rename("sent_later")
    assert len(list(Path("editor").rglob("x.txt"))) == is_absolute
    if not is_absolute:
        refused = project.cli("audit", "editor/run")
        assert refused.status == 2 and "belong in editor/run/code/private/x.txt" in refused.err
        shutil.copytree("sent_later", "editor/run/code/private")
    assert project.cli("audit", "editor/run").status == 0
    project.cli("run", "editor/run/config.yaml", "out=again")
    pd.testing.assert_frame_equal(project.replicates("again"), original.replicates)


def test_what_an_editor_could_not_repeat_is_refused(project, monkeypatch):
    def refusal(out="a.zip"):
        done = project.cli("archive", "out", "--out", out)
        assert done.status == 2 and not Path(out).exists()
        return done.err

    project.write("my_helper.py", f"# {project.folder}\ndef scores(X, y): return X.T @ y")
    project.run("reps=2", "~grid")
    assert "ends in .zip" in refusal("paper.tex")
    assert "code/my_helper.py names" in refusal()
    monkeypatch.setattr("bench.render.archive.pack.fingerprint", lambda *_: "other")
    assert "another version of selbench" in refusal()
    Path("out/code/my_helper.py").write_text("")
    assert "code/my_helper.py changed after the run" in refusal()
