"""What Windows needs, as far as another system can show it."""

import codecs
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.usefixtures("no_workers", "no_figures")


def test_excel_gets_its_mark_and_no_file_is_named_after_a_device(project, monkeypatch):
    monkeypatch.setattr("bench.render.escape.ON_WINDOWS", True)
    project.add("name: CON\ntables: [{name: aux}, {name: auxiliary}]\nlabels: {greedy: ρ}\n")
    assert project.cli("run", project.study).status == 0
    [run] = Path("results/runs/CON_").iterdir()
    assert {file.stem for file in run.glob("tables/*.csv")} == {"aux_", "auxiliary"}
    assert (run / "tables/aux_.csv").read_bytes().startswith(codecs.BOM_UTF8)
    assert "ρ" in pd.read_csv(run / "tables/aux_.csv").to_string()
    assert (run / "summary.csv").read_bytes().startswith(b"setting,")


def test_a_file_that_is_open_elsewhere_is_named_and_left_whole(project, monkeypatch):
    project.run()
    before, replace = Path("out/summary.csv").read_bytes(), Path.replace

    def unless_open(new, file):
        if Path(file).name == "summary.csv":
            raise PermissionError(13, "Access is denied")
        return replace(new, file)

    monkeypatch.setattr(Path, "replace", unless_open)
    result = project.run("reps=4")
    assert result.status == 2 and "summary.csv is read-only, or open in another" in result.err
    assert Path("out/summary.csv").read_bytes() == before
