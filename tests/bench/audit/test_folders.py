import json
import shutil
from pathlib import Path

import pytest

from bench.compose.manifest import FILE
from bench.render.run_folder import result_checksums

pytestmark = pytest.mark.usefixtures("fresh_imports", "no_figures")


def test_an_audit_passes_a_run_and_fails_any_edit_of_it(project):
    def audit_after(edit):
        shutil.rmtree("copy", ignore_errors=True)
        edit(Path(shutil.copytree("out", "copy")))
        done = project.cli("audit", "copy", "--seed", "0")
        assert done.status == 1
        return done.out

    def append(name, text):
        return lambda run: (run / name).write_text((run / name).read_text() + text)

    def change_values(run):
        frame = project.replicates()
        frame.loc[frame["metric"] == "selected[X5]", "value"] += 1
        frame.to_parquet(run / "replicates.parquet")

    def change_values_and_checksums(run):
        change_values(run)
        manifest = json.loads((run / FILE).read_text())
        (run / FILE).write_text(json.dumps(manifest | {"results": result_checksums(run)}))

    project.run("reps=3", "~grid", "metrics=[psr,selected,stability,runtime]")
    project.write("my_helper.py", "raise RuntimeError('the audit must use the copy')")
    done = project.cli("audit", "out")
    assert done.status == 0 and "runs the code" in done.out and "Passed: 6 same." in done.out

    assert "code/my_helper.py has changed" in audit_after(append("code/my_helper.py", "#"))
    assert "config.yaml has changed" in audit_after(append("config.yaml", "seed: 1\n"))
    assert "summary.csv was edited" in audit_after(append("summary.csv", "0"))
    assert "replicates.parquet has changed" in audit_after(change_values)
    assert "selected[X5] was 2, and is 1" in audit_after(change_values_and_checksums)


def test_a_run_of_an_earlier_release_is_audited_by_its_cells(project):
    shutil.copytree(Path(__file__).parents[1] / "formats/355547a/run", "old")
    done = project.cli("audit", "old", "--seconds", "1e-9")
    assert done.status == 0 and "Passed: 2 same." in done.out
