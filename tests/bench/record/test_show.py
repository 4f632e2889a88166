import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import bench
from bench import record
from bench.audit import renewal

ORIGIN = "at commit 1234567 of selbench, on Abacus with 8 cores"


def test_the_record_gives_the_files_of_the_run_and_every_page_says_so(project, small_record):
    assert project.cli("run", "rsm/table1", *small_record, "out=run").status == 0
    shown = project.cli("show", "rsm/table1", "out=shown")
    assert (
        shown.status == 0 and ORIGIN in shown.out and "0 computed, 18 from the record" in shown.out
    )
    pd.testing.assert_frame_equal(project.replicates("shown"), project.replicates("run"))
    for name in ("summary", "paired", "comparison", "claims"):
        assert Path(f"shown/{name}.csv").read_bytes() == Path(f"run/{name}.csv").read_bytes()
    pages = [f for f in Path("shown").rglob("*") if f.suffix in (".md", ".html", ".tex")]
    assert len(pages) > 10
    for page in pages:
        assert ORIGIN in page.read_text(encoding="utf-8"), page
        assert "recorded" not in Path("run", *page.parts[1:]).read_text(encoding="utf-8")
    provenance = json.loads(Path("shown/provenance.json").read_text())
    assert provenance["records"]["rsm/table1"]["hardware"]["processor"] == "Abacus"
    assert {row["recorded"] for row in provenance["rows"]} == {3}
    assert ORIGIN in project.cli("report", "shown").out
    assert ORIGIN in bench.load("shown")._repr_html_()


def methods_section(folder):
    return Path(folder, "ademp.md").read_text(encoding="utf-8").partition("## Software")[0]


@pytest.mark.usefixtures("no_figures")
def test_an_older_record_opens_and_is_described_again_with_its_cells_kept(small_record):
    bench.run("rsm/table1", small_record, out="run")
    record.read_record("rsm/table1").amend(arguments=None)
    assert '"arguments"' not in (record.FOLDER / "rsm/table1.json").read_text()
    bench.show("rsm/table1", out="older")
    assert "The arguments were not kept" in methods_section("older")

    cells = (record.FOLDER / "rsm/table1.parquet").read_bytes()
    renewal.main(["--descriptions", "rsm/table1"])
    assert (record.FOLDER / "rsm/table1.parquet").read_bytes() == cells
    bench.show("rsm/table1", out="renewed")
    assert methods_section("renewed") == methods_section("run")
    assert "methods.RSM with n_subspaces = 20" in methods_section("renewed")


def test_an_edited_record_is_not_given_a_new_checksum(small_record):
    file = record.FOLDER / "rsm/table1.json"
    file.write_text(file.read_text().replace("Abacus", "Slide rule"))
    with pytest.raises(record.RecordError, match="does not match its checksum"):
        renewal.renew_descriptions("rsm/table1")


@pytest.mark.usefixtures("no_figures")
def test_the_selections_of_an_earlier_run_do_not_pass_for_recorded_ones(project, small_record):
    assert len(bench.run("rsm/table1", small_record, out="out").selections)
    with pytest.raises(bench.UsageError, match="keeps no selections"):
        _ = bench.show("rsm/table1", out="out").selections
    assert not Path("out/selections.parquet").exists()


@pytest.mark.usefixtures("no_figures")
def test_layout_and_choices_change_no_value(project):
    whole = bench.show("rsm/table1").summary
    keys = {"only.methods": "RSM", "only.settings": "M2", "metrics": "psr,fdr", "title": "Mine"}
    part = bench.show("rsm/table1", keys, out="part").summary
    assert len(part) == 4 and len(part.merge(whole)) == 4
    assert "Mine" in Path("part/report.html").read_text(encoding="utf-8")
    assert not Path("results/runs/cache").exists()


@pytest.mark.parametrize(
    "override",
    [
        "reps=10",
        "reps=500",
        "seed=1",
        "dgp.n=50",
        "dgp.n=50,100",
        "methods.RSM.n_subspaces=4",
        "methods.RSM=wrsm",
        "methods.new=isis",
        "metrics=psr,mcc",
        "target.se=0.1",
        "preset=quick",
        "level=0.1",
        "as_published=true",
    ],
)
def test_an_override_that_would_change_a_value_is_refused(project, override):
    result = project.cli("show", "rsm/table1", override, "out=out")
    assert result.status == 2 and "Use selbench run" in result.err and not Path("out").exists()


def test_a_users_file_that_replaces_a_packaged_one_is_refused(project):
    packaged = (record.CONF / "dgp/ar.yaml").read_text()
    Path("dgp").mkdir()
    Path("dgp/ar.yaml").write_text(packaged + "intercept: 5\n")
    assert "Use selbench run" in project.cli("show", "rsm/table1").err


def test_a_study_without_a_record_points_to_run(project):
    for study in ("speed", project.study):
        result = project.cli("show", study)
        assert result.status == 2 and "selbench run" in result.err


def test_a_later_format_is_refused(project, small_record):
    file = record.FOLDER / "rsm/table1.json"
    file.write_text(file.read_text().replace('"format_version": 1', '"format_version": 2'))
    assert "upgrade selbench" in project.cli("show", "rsm/table1").err


def test_show_needs_no_compiler_and_no_data(project, monkeypatch):
    monkeypatch.setenv("SELBENCH_DATA", "nowhere")
    code = (
        "import sys; sys.modules.update(numba=None, pooch=None); import bench; "
        "print(len(bench.show('rsm/figure6', 'figures=[]', jobs=1).replicates))"
    )
    assert int(subprocess.check_output([sys.executable, "-c", code], text=True)) > 1000
