"""A stored cell is used only while all the code that it ran is unchanged, however it was loaded."""

import os
import sys
import zipfile

import pytest

import bench
from bench.compose.study import compose
from bench.compute import worker
from bench.compute.code import Imports
from bench.compute.runner import compute
from bench.plan.planner import make_plan
from bench.plan.tasks import LOADED, merge_values
from methods import IdleOptionWarning

pytestmark = pytest.mark.usefixtures("no_workers")
METHOD = """
import importlib.util, runpy, sys
from pathlib import Path
HERE = Path(__file__).parent
{top}

class First:
    def __init__(self, log=None):
        self.log = log

    def fit(self, X, y):
        {fit}
        self.k = K

    def get_support(self):
        return list(range(self.k))
"""
ON_PATH = "sys.path.insert(0, str(HERE / 'lib')); from my_size import K"
BY_SPEC = (
    "spec = importlib.util.spec_from_file_location('x', HERE / 'lib/my_size.py'); "
    "x = importlib.util.module_from_spec(spec); spec.loader.exec_module(x); K = x.K"
)


@pytest.fixture
def study(project):
    def made(top="", fit="pass", file="my_method.py", others=(), **arguments):
        project.write(file, METHOD.format(top=top, fit=fit))
        target = f"{file.removesuffix('.py').replace('/', '.')}.First"
        design = {"_target_": "dgps.Independent", "p": 8}
        return {
            "folder": project.folder,
            "reps": 2,
            "dgp": {"_target_": "dgps.Simulation", "n": 20, "design": design, "coef": [1, 1]},
            "methods": {"mine": {"_target_": target, **arguments}, **dict(others)},
            "metrics": ["size"],
        }

    return made


@pytest.fixture
def run(monkeypatch):
    """Compute a study as a new process would, which has none of the user's modules."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def running(study):
        path = list(sys.path)
        try:
            return compute(make_plan(compose(study)))
        finally:
            sys.path[:] = path
            sys.path_importer_cache.clear()
            for name in [name for name in sys.modules if name.startswith("my_")]:
                del sys.modules[name]
            for built in (worker.generator_of, worker.method_of):
                built.cache_clear()
            worker._OBSERVER._forget()

    return running


def sizes(cells):
    row = cells.rows[0]
    return set(cells.results(row, row.metrics[0]).values())


@pytest.mark.parametrize(
    "code",
    [
        {"top": ON_PATH},
        {"fit": ON_PATH.replace("insert(0, ", "append(")},
        {"top": BY_SPEC},
        {"top": "exec((HERE / 'lib/my_size.py').read_text())"},
    ],
)
def test_an_edit_of_a_file_that_no_import_shows_fits_again(project, study, run, code):
    study = study(**code, others={"empty": {"_target_": "methods.EmptyModel"}})
    project.write("lib/my_size.py", "K = 1")
    assert sizes(run(study)) == {1}
    assert run(study).fitted == 0
    project.write("lib/my_size.py", "K = 3")
    cells = run(study)
    assert (sizes(cells), cells.fitted) == ({3}, 2)
    assert "mine were not used, since they may depend on the file lib/my_size" in cells.warnings[0]
    assert run(study).fitted == 0


def test_a_file_that_a_fit_reports_counts_and_so_does_its_absence(project, study, run):
    study = study(top="K = 1", fit="sys.audit('selbench.file', HERE / 'settings.txt')")
    run(study)
    for content in ("a", "b"):
        assert run(study).fitted == 0
        project.write("settings.txt", content)
        assert run(study).fitted == 2


def test_a_module_in_an_archive_counts_by_the_archive(project, study, run, monkeypatch):
    study = study(top=ON_PATH.replace("'lib'", "'lib.zip'"))
    for size in (1, 3):
        monkeypatch.setattr("zipimport._zip_directory_cache", {})
        with zipfile.ZipFile(project.folder / "lib.zip", "w") as archive:
            archive.writestr("my_size.py", f"K = {size}")
        assert sizes(run(study)) == {size}


def test_a_copy_of_a_project_is_held_to_its_own_files(project, study, run):
    study = study(top=ON_PATH)
    project.write("lib/my_size.py", "K = 1")
    run(study)
    project.write("../copy/my_method.py", (project.folder / "my_method.py").read_text())
    project.write("../copy/lib/my_size.py", "K = 3")
    assert sizes(run(study | {"folder": project.folder.with_name("copy")})) == {3}


def test_a_module_of_another_method_counts_if_it_is_imported_by_name(project, study, run):
    other = {"other": {"_target_": "my_other.First"}}
    study = study(fit="K = importlib.import_module('my_' + 'other').K", others=other)
    study["methods"] = dict(reversed(study["methods"].items()))
    for size in (1, 3):
        project.write("my_other.py", METHOD.format(top=f"K = {size}", fit="pass"))
        assert run(study).fitted == 4


def test_folders_without_an_init_file_are_in_the_key(study, run):
    keys = set()
    for size in (1, 3):
        cells = run(study(top=f"K = {size}", file="my_src/algos/greedy.py"))
        assert sizes(cells) == {size} and not cells.warnings
        keys.add(cells.rows[0].job.key)
    assert len(keys) == 2


@pytest.mark.parametrize(("is_from_folder", "second_size"), [(True, 3), (False, 1)])
def test_a_package_installed_from_a_folder_counts_by_its_files(
    project, study, run, monkeypatch, is_from_folder, second_size
):
    info = "site-packages/my_pkg-1.0.dist-info"
    project.write(f"{info}/METADATA", "Name: my_pkg")
    if is_from_folder:
        project.write(f"{info}/direct_url.json", '{"url": "file:///pkg", "dir_info": {}}')
    monkeypatch.syspath_prepend(project.folder / "site-packages")
    found = []
    for size in (1, 3):
        project.write("site-packages/my_pkg.py", f"K = {size}")
        project.write(f"{info}/RECORD", f"my_pkg.py,sha256={'x' * size},5")
        found.append(sizes(run(study(top="from my_pkg import K"))))
    assert found == [{1}, {second_size}]


def test_what_the_planner_learnt_from_such_a_file_is_renewed_too(project, study, run):
    study = study(top="K = 1")
    lib = str(project.folder / "lib")
    project.write("my_method.py", f"import sys; sys.path.append({lib!r}); from my_inner import *")
    for default in ("a", "b"):
        source = METHOD.format(top="K = 1", fit="pass").replace("log=None", f"log={default!r}")
        project.write("lib/my_inner.py", source)
        assert run(study).rows[0].method_arguments["log"] == default


def test_code_that_is_gone_after_the_fit_is_never_reused_and_fails_the_gate(study, run):
    write = "file = HERE / 'made.py'; file.write_text('K = 2')"
    study = study(fit=f"{write}; K = runpy.run_path(str(file))['K']; file.unlink()")
    assert "its worker loaded the file made.py" in run(study).warnings[0]
    assert run(study).fitted == 2
    with pytest.raises(AssertionError, match="mine: its code could not be followed"):
        bench.check(study | {"reps": 10, "metrics": ["psr"]}, update=True, baselines="baselines")


def test_a_program_that_a_fit_reports_counts_by_the_one_on_the_path(
    project, study, run, monkeypatch
):
    study = study(top="K = 1", fit="sys.audit('selbench.program', 'my_tool.exe')")
    monkeypatch.setenv("PATH", str(project.folder / "bin"), prepend=os.pathsep)
    run(study)
    assert run(study).fitted == 0
    project.write("bin/my_tool.exe", "new").chmod(0o755)
    assert run(study).fitted == 2


def test_a_lasting_worker_imports_an_edited_file_afresh(project, study, run, monkeypatch):
    monkeypatch.setattr(worker, "_IMPORTS", Imports())
    monkeypatch.setattr(Imports, "check", lambda self, code: None)
    run_batch = worker.run_batch

    def on_cluster(tasks):
        with monkeypatch.context() as patch:
            patch.setattr(worker, "run_batch", run_batch)
            return worker.run_on_cluster(tasks)

    monkeypatch.setattr(worker, "run_batch", on_cluster)
    study = study(top=ON_PATH) | {"backend": "dask", "scheduler": "unused"}
    project.write("lib/my_size.py", "K = 1")
    plans = [make_plan(compose(study)) for _ in range(2)]
    assert sizes(compute(plans[0])) == {1}
    project.write("lib/my_size.py", "K = 3")
    assert sizes(compute(plans[1])) == {3}


def test_values_from_two_versions_of_a_file_are_never_current():
    first, second = ({LOADED: {"file a.py": content}} for content in ("1", "2"))
    assert merge_values(first, second)[LOADED]["file a.py"] not in ("1", "2")


def test_a_file_that_an_argument_names_and_the_run_changes_is_warned_of(study, run):
    study = study(top="K = 1", fit="Path(self.log).write_text('x')", log="log.txt")
    assert run(study).warnings[0].startswith("log.txt changed during the run")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("module.K = 5", "my_method.K is 5 in this session, but 1 in my_method.py"),
        ("module.First.fit = print", "my_method.First.fit has been replaced"),
    ],
)
def test_a_change_to_an_imported_module_is_warned_of(
    project, study, monkeypatch, recwarn, change, message
):
    study = study(top="K = 1\nSEEN = {}\nSIZES = [1]\nSIZES.append(2)")
    monkeypatch.syspath_prepend(project.folder)
    module = __import__("my_method")
    module.SEEN["cached"] = 1
    make_plan(compose(study))
    assert not recwarn
    exec(change, {"module": module})
    with pytest.warns(IdleOptionWarning, match=message):
        make_plan(compose(study))
