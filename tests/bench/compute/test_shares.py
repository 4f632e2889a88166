import errno
import shutil
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

import bench
from bench.compose.study import compose
from bench.compute.partition import Share, cells_of_share
from bench.compute.share_file import FIRST_LINE, read_blocks
from bench.plan.planner import make_plan

pytestmark = pytest.mark.usefixtures("fresh_imports", "no_figures")


def run_shares(project, count, *overrides):
    return [project.run(f"shard={i}/{count}", *overrides) for i in range(1, count + 1)]


def files(cache="results/runs/cache"):
    return sorted(Path(cache, "shares").iterdir())


def test_shares_from_several_folders_give_the_numbers_of_one_machine(project):
    for i in (1, 2, 3):
        done = project.run(f"shard={i}/4", f"cache=node{i}")
        assert done.status == 0 and "has 6 cells: 6 computed" in done.out
        assert [file.name for file in Path(f"node{i}").iterdir()] == ["shares"]
        shutil.copytree(f"node{i}", "merged", dirs_exist_ok=True)
    assert not Path("out").exists()
    assert "18 stored, 6 to compute" in project.run("cache=merged", "--dry-run").out
    project.run("cache=merged")
    assert project.cells() == (6, 18)
    project.run(out="alone")
    pd.testing.assert_frame_equal(project.replicates(), project.replicates("alone"))
    pd.testing.assert_frame_equal(bench.load("out").selections, bench.load("alone").selections)


@pytest.mark.parametrize("count", [1, 2, 5, 12, 50])
def test_shares_cover_every_cell_once_and_are_equally_large(project, count):
    plan = make_plan(compose(project.study, ["method_reps.guess=7"]))
    shares = [cells_of_share(plan, Share(i, count)) for i in range(1, count + 1)]
    covered = Counter((key, n) for share in shares for key in share for n in share[key])
    assert covered == Counter((row.job.key, n) for row in plan.rows for n in range(row.reps))
    sizes = [sum(map(len, share.values())) for share in shares]
    assert max(sizes) - min(sizes) <= 1


def test_small_and_large_settings_are_mixed_though_there_are_more_shares_than_replicates(project):
    plan = make_plan(compose(project.study, ["reps=3", "dgp.n=30,3000", "seed=0,1,2,3"]))
    rows_of_data = {row.job.key: row.job.dgp.config["n"] for row in plan.rows}
    shares = [cells_of_share(plan, Share(i, 6)) for i in range(1, 7)]
    assert len({sum(rows_of_data[key] * len(s[key]) for key in s) for s in shares}) == 1


def test_a_share_skips_what_is_stored_and_adds_new_metrics(project):
    project.run("reps=2")
    assert "12 cells: 4 stored, 8 to compute" in project.run("shard=1/2", "--dry-run").out
    for done in run_shares(project, 2):
        assert "8 computed, 4 done before" in done.out
    run_shares(project, 2, "metrics=psr,size")
    project.run("metrics=psr,fdr,size")
    assert project.cells() == (0, 24)
    assert bench.load("out").provenance["cells"]["measured_again"] == 0


def test_a_share_that_was_killed_in_a_write_resumes(project):
    project.run("shard=1/1")
    [file] = files()
    *whole, last = read_blocks(file)
    file.write_bytes(file.read_bytes()[:-5])
    kept = sum(len(block.cells) for block in whole)
    assert kept and f"{len(last.cells)} computed, {kept} done" in project.run("shard=1/1").out
    with pytest.warns(UserWarning, match="cut short"):
        project.run()
    assert project.cells() == (0, 24)


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda content: b"", "is damaged"),
        (lambda content: content.replace(b"cells", b"cellz", 1), "is damaged"),
        (lambda content: FIRST_LINE + b"\xff" * 40, "is damaged"),
        (lambda content: content.replace(b"format 1", b"format 2"), "has format 2"),
    ],
)
def test_a_damaged_share_is_named_and_costs_only_itself(project, damage, reason):
    run_shares(project, 2)
    file = files()[0]
    file.write_bytes(damage(file.read_bytes()))
    with pytest.warns(UserWarning, match=f"{file.name} {reason}"):
        assert "12 stored, 12 to compute" in project.run("--dry-run").out


def test_cells_of_other_code_are_left_out_with_a_warning(project):
    run_shares(project, 2)
    project.write("my_helper.py", "def scores(X, y):\n    return -abs(X.T @ y)")
    with pytest.warns(UserWarning, match="each of 2 shares .* other code, so its cells of greedy"):
        assert "12 stored, 12 to compute" in project.run("--dry-run").out


def test_cells_of_other_libraries_are_left_out_with_a_warning(project, monkeypatch):
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr("platform.python_version", lambda: "3.0.1")
        project.run("shard=1/2")
    with pytest.warns(UserWarning, match="other versions of python"):
        assert "0 stored" in project.run("--dry-run").out


def test_a_failure_is_printed_and_never_counts_as_done(project):
    faulty = "methods.greedy={_target_:my_selectors.Faulty,fault:1/0}"
    first = project.run("shard=1/1", faulty)
    assert first.status == 1 and "ZeroDivisionError" in first.out
    project.write("cured", "")
    assert project.run("shard=1/1", faulty).status == 0
    assert "24 stored" in project.run(faulty, "--dry-run").out


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_share_needs_no_locks_and_a_store_says_that_it_does(project, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "no locks")

    fcntl = pytest.importorskip("fcntl")
    monkeypatch.setattr(fcntl, "lockf", refuse)
    assert project.run("shard=1/2").status == 0
    done = project.run()
    assert done.status == 2 and "no file locks" in done.err and "cache=" in done.err


def test_a_share_that_does_not_exist_is_refused(project):
    for text in ("0/3", "4/3", "1/0", "a/b", "1/2/3", "''"):
        done = project.run(f"shard={text}")
        assert done.status == 2 and "i from 1 to N" in done.err
    with pytest.raises(bench.UsageError, match="only with the command selbench run"):
        bench.run(project.study, shard="1/2")


@pytest.mark.filterwarnings("ignore:the share .* other code")
def test_a_share_carries_what_its_cells_loaded_beyond_their_keys(project):
    loader = "import runpy\ndef scores(X, y):\n    return runpy.run_path(__file__[:-3] + '2.py')"
    project.write("my_helper.py", f"{loader}['SIGN'] * abs(X.T @ y)")
    project.write("my_helper2.py", "SIGN = 1")
    greedy = "only.methods=greedy", "reps=2"
    project.run("shard=1/1", *greedy)
    project.run(*greedy)
    assert project.cells() == (0, 4)
    project.write("my_helper2.py", "SIGN = -1")
    assert "cannot use 4 of them" in project.cli("cache").out
    assert "4 computed" in project.run("shard=1/1", *greedy).out
    assert "4 stored" in project.run(*greedy, "--dry-run").out
    with pytest.warns(UserWarning, match="the share .* other code"):
        shutil.copytree("results/runs/cache/shares", "new/shares")
        assert "4 stored" in project.run(*greedy, "cache=new", "--dry-run").out
