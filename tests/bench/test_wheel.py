import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[2]


def test_the_wheel_holds_all_that_a_run_needs(project, tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        shipped = set(archive.namelist())
    needed = ["dgps/sources.csv", "conf/published/rsm.csv", "conf/baselines/rsm/table1.json"]
    assert shipped >= {*needed, "conf/study/rsm/table1.yaml", "conf/paper/rsm.yaml"}
    recorded = [file for file in (ROOT / "results/record").rglob("*") if file.is_file()]
    assert shipped >= {f"conf/{file.relative_to(ROOT / 'results').as_posix()}" for file in recorded}

    project.add("defaults: [/paper/rsm]\n")
    code = "import sys, bench.cli; print(bench.__file__); sys.exit(bench.cli.main())"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}

    def installed(*words):
        command = [sys.executable, "-c", code, *words]
        return subprocess.check_output(command, env=environment, text=True)

    assert installed("run", project.study, "jobs=1", "out=out").startswith(str(tmp_path))
    assert "Mielniczuk" in Path("out/report.html").read_text(encoding="utf-8")
    assert "Cells: 0 computed" in installed("show", "rsm/table3", "out=shown")
