import pytest

pytestmark = pytest.mark.usefixtures("no_workers", "no_figures")
CLAIM = """
claims:
  - {text: It finds some, metric: psr, this: {method: greedy}, is: above, than: 0.2}
"""


def test_a_strict_run_of_the_record_fails(project):
    done = project.cli("run", "rsm/table3", "only.settings=B=50", "recorded=true", "--strict")
    assert done.status == 1 and "every cell is from the record" in done.out


def test_a_strict_run_fails_if_no_printed_value_is_comparable(project):
    project.add("paper: {file: printed.csv}\n")
    project.write("printed.csv", "setting,method,metric,value\nn=60,greedy,psr,1.00\n")
    assert project.run("reps=10", "--strict").status == 0
    done = project.run("reps=10", "methods.greedy.k=4", "--strict")
    assert done.status == 1 and "no printed value was tested" in done.out


def test_a_strict_run_fails_if_no_claim_could(project):
    project.add(CLAIM)
    assert project.run("reps=10", "--strict").status == 0
    for override in ("reps=6", "only.methods=guess"):
        done = project.run("reps=10", override, "--strict")
        assert done.status == 1 and "no claim or level was tested" in done.out
