import math
import re

import pytest

import bench
import dgps
import methods
from bench import record
from bench.audit import auditing, renewal
from bench.audit.judging import DIFFERENT, NEAR_TIE, SAME, by_metric, gap, judge
from bench.compose.modules import modules_of
from bench.compose.study import compose
from bench.compute.replicate import Replicate
from bench.plan.planner import make_plan
from bench.plan.tasks import Cell
from bench.record import pack_values, unpack_values
from bench.render.origin import origin_note


def test_an_unchanged_record_passes_and_a_fresh_seed_is_printed(project, small_record):
    first, second = (project.cli("audit", "rsm/table1") for _ in range(2))
    assert first.status == 0 and "Passed: 18 same." in first.out
    assert re.search(r"seed \d+", first.out)[0] != re.search(r"seed \d+", second.out)[0]


def test_the_shortest_audit_covers_every_method_and_the_seed_decides_the_cells(small_record):
    def cells(seed, seconds):
        return [entry.cell for entry in auditing.audit(["rsm/table1"], seconds, seed)]

    assert [cell.split(", ")[1] for cell in cells(0, 1e-9)] == ["RSM", "Univariate", "Lasso"]
    assert cells(1, 1e3) == cells(1, 1e3) != cells(2, 1e3)


def test_a_changed_method_is_caught_though_the_store_has_its_cells(
    project, small_record, monkeypatch
):
    score = methods.Univariate._score
    monkeypatch.setattr(methods.Univariate, "_score", lambda *given: score(*given)[::-1])
    result = project.cli("audit")
    assert result.status == 1 and "Failed: 2 same, 1 different answer." in result.out
    assert re.search(r"Different answer: rsm/table1, M1 rho=.*, Univariate, replicate", result.out)


def test_other_data_are_not_blamed_on_the_methods(project, small_record, monkeypatch):
    draw = dgps.AR.draw
    monkeypatch.setattr(dgps.AR, "draw", lambda self, n, rng: draw(self, n, rng)[::-1])
    result = project.cli("audit")
    assert result.status == 1 and "Failed: 3 different data." in result.out


def test_a_method_that_raises_fails_the_audit(project, small_record, monkeypatch):
    monkeypatch.setattr(methods.Univariate, "_score", lambda *given: 1 / 0)
    result = project.cli("audit")
    assert result.status == 1 and "ZeroDivisionError" in result.out


@pytest.mark.parametrize(("factor", "status"), [(1 + 1e-10, 0), (1.0001, 1)])
def test_edited_values_are_caught_and_rounding_is_not(project, edit_record, factor, status):
    edit_record(lambda value: value * factor)
    assert project.cli("audit").status == status


@pytest.mark.parametrize("suffix", [".parquet", ".json"])
def test_any_edit_of_the_files_breaks_the_checksum(project, small_record, suffix):
    file = record.FOLDER / f"rsm/table1{suffix}"
    file.write_bytes(file.read_bytes().replace(b"Abacus", b"Cray").replace(b"PAR1", b"PAR2"))
    result = project.cli("audit")
    assert result.status == 1 and "does not match its checksum" in result.out
    assert project.cli("show", "rsm/table1").status == 2


def test_a_changed_study_makes_its_record_invalid(project, small_record, monkeypatch):
    shipped = auditing.shipped_config
    monkeypatch.setattr(auditing, "shipped_config", lambda name: shipped(name) | {"seed": 5})
    result = project.cli("audit")
    assert result.status == 1 and "has changed since it was recorded" in result.out


def test_an_audit_of_nothing_does_not_pass(project, monkeypatch, tmp_path):
    monkeypatch.setenv("SELBENCH_DATA", "nowhere")
    monkeypatch.setattr("dgps.downloads.download_folder", lambda: tmp_path)
    for study in ("rsm/figure6", "speed"):
        assert project.cli("audit", study).status == 2
    assert project.cli("audit", "--seconds", "0").status == 2


def test_a_near_tie_is_one_that_rounding_can_turn(project, no_workers):
    project.write(
        "my_twins.py",
        """
        import dgps

        class Twins:
            def draw(self, rng):
                X = rng.standard_normal((30, 4))
                X[:, 1] = X[:, 0]
                return dgps.Sample(X, 3 * X[:, 0] + X[:, 3], truth=dgps.Truth([3, 0, 0, 0]))
        """,
    )
    given = ["~grid", "dgp={_target_:my_twins.Twins}", "methods.greedy.k=1", "metrics=psr,size"]
    row = make_plan(compose(project.study, given)).rows[0]
    psr, size = (spec.key for spec in row.metrics)
    with modules_of(project.folder):
        replicate = Replicate(row.job.dgp, 0, 0)
        ours = replicate.compute(Cell(row.job, row.metrics))[0]
        turned = ours | {psr: 1 - ours[psr]}
        assert judge(row, 0, by_metric(row, ours))[0] == SAME
        assert judge(row, 0, by_metric(row, turned))[0] == NEAR_TIE
        assert judge(row, 0, by_metric(row, turned | {size: 2}))[0] == DIFFERENT


def test_values_that_are_missing_or_not_finite_agree_only_with_their_like():
    values = [None, math.nan, math.inf, 0.0, {"a": 1.0}, {"a": 1.0, "b": 0.0}, {"a": 2.0}]
    for first in values:
        assert [gap(first, second) == 0 for second in values] == [first is v for v in values]


@pytest.mark.usefixtures("no_figures")
def test_renewal_keeps_what_passes_and_mends_what_fails(small_record, edit_record):
    file = record.FOLDER / "rsm/table1.parquet"
    original = file.read_bytes()
    assert "kept" in "".join(renewal.renew("rsm/table1", small_record, 0))
    edit_record(lambda value: value + 1)
    assert file.read_bytes() != original
    assert "recorded 18 cells" in "".join(renewal.renew("rsm/table1", small_record, 0))
    assert file.read_bytes() == original


@pytest.mark.usefixtures("no_figures")
def test_a_changed_method_is_added_to_the_record_under_its_own_origin(small_record, monkeypatch):
    old = record.read_record("rsm/table1")
    old_cells = old.cells
    later = old.origin | {"commit": "7654321" + "0" * 33}
    monkeypatch.setattr(renewal, "_origin", lambda: later)
    changed = [*small_record, "methods.RSM.n_subspaces=30"]
    assert renewal.record_study("rsm/table1", changed, old) == 6

    new = record.read_record("rsm/table1")
    shared = new.recipes & old.recipes
    assert len(shared) == 4 and all(new.cells[recipe] == old_cells[recipe] for recipe in shared)
    assert "kept" in "".join(renewal.renew("rsm/table1", changed, 0))
    shown = bench.show("rsm/table1", out="shown")
    note = origin_note(shown.provenance)
    assert "The results of RSM were recorded at commit 7654321" in note
    assert "Univariate and Lasso were recorded at commit 1234567" in note
    timed = shown.replicates.query("metric == 'runtime'")
    assert set(timed["method"]) == {"Univariate", "Lasso"}


def test_the_rounding_of_recorded_vectors_passes_an_audit():
    vector = {"a": 1.00000049, "b": -1.2345678e-20, "c": float("nan"), "d": 0.0}
    values = {"warnings": ["text"], "number": 1 / 3, "vector": vector}
    read = unpack_values(pack_values(values))
    assert read["number"] == 1 / 3 and read["warnings"] == ["text"] and read["vector"]["a"] == 1
    assert gap(read["vector"], vector) == 0
