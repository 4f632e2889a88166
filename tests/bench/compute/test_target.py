import re

import pytest

pytestmark = pytest.mark.usefixtures("no_workers", "no_figures")
TARGET = "dgp.n=30", "only.methods=guess", "metrics=model_error", "reps=5", "target.se=0.01"


def test_a_missed_target_is_reported_with_the_error_reached_and_the_replicates_needed(project):
    done = project.run(*TARGET, "target.max_reps=15")
    error = project.replicates()["value"].sem()
    found = re.search(
        r"error of (\S+) after 15 replicates, and would need about ([\d,]+)", done.out
    )
    assert found[1] == f"{error:.2g}"
    assert int(found[2].replace(",", "")) == pytest.approx(15 * (error / 0.01) ** 2, rel=0.1)


def test_a_dry_run_counts_the_batches_that_a_target_adds(project):
    assert "5 to compute.\nUp to 995 more" in project.run(*TARGET, "--dry-run").out
    project.run(*TARGET, "target.max_reps=15")
    assert "15 stored, 5 to compute.\nUp to 980 more" in project.run(*TARGET, "--dry-run").out
    finished = project.run(*TARGET, "target.max_reps=15", "--dry-run")
    assert finished.out == "15 cells: 15 stored, 0 to compute.\n"
