"""Whatever can change a value is in a cell's key, and nothing else is."""

import shutil
import sys
import warnings
from pathlib import Path

import pytest

from bench.compose.catalog import CONF
from bench.compose.study import compose
from bench.compose.yaml_files import group_options
from bench.compute.measuring import metric_function
from bench.compute.replicate import Replicate, generator_of, method_of
from bench.plan.cache import PlanCache
from bench.plan.keys import code, libraries
from bench.plan.keys.definitions import definitions
from bench.plan.keys.hashing import FITTING, MEASURING, Hasher, dotted_names
from bench.plan.planner import make_plan
from bench.plan.tasks import Cell
from methods import IdleOptionWarning

MODULE = """
import numpy as np
from my_tools import first, second

SIZE = 2

def helper(x):
    return x + SIZE

class Method:
    def __init__(self, k=2, option=None, random_state=0):
        self.k = k

    def fit(self, X, y):
        self.coef_ = first(helper(np.ones(3)))

def unused():
    return second(1)
"""
TOOLS = "def first(x): return x\ndef second(x): return -x\n"


@pytest.fixture
def job(project):
    project.write("my_module.py", MODULE)
    project.write("my_tools.py", TOOLS)

    def planned(folder=project.folder, **arguments):
        method = {"_target_": "my_module.Method", **arguments}
        return (
            make_plan(compose({"folder": folder, "dgp": "ar", "methods": {"A": method}}))
            .rows[0]
            .job
        )

    return planned


def edit(file, old, new):
    text = file.read_text()
    assert old in text
    file.write_text(text.replace(old, new, 1))


@pytest.mark.parametrize(
    ("module", "old", "new"),
    [
        ("my_module", "SIZE = 2", "SIZE = 3"),
        ("my_module", "x + SIZE", "x - SIZE"),
        ("my_module", "k=2", "k=3"),
        ("my_module", "import first, second", "import first as second, second as first"),
        ("my_module", "SIZE = 2", "SIZE = 2\nnp.random.seed(1)"),
        ("my_module", "SIZE = 2", "SIZE = 2\nSIZE = 5"),
        ("my_module", "def unused", "Method.fit = lambda *_: None\ndef unused"),
        ("my_module", "def unused", "@(lambda f: setattr(Method, 'fit', f))\ndef unused"),
        ("my_module", "import numpy as np", "import numpy as np, scipy"),
        ("my_tools", "return x", "return 2 * x"),
        ("my_tools", "def second", "import numpy\nnumpy.seterr(under='ignore')\ndef second"),
    ],
)
def test_an_edit_that_can_change_a_value_changes_the_key_alone(project, job, module, old, new):
    before = job()
    edit(project.folder / f"{module}.py", old, new)
    assert job().key != before.key and job().recipe == before.recipe


@pytest.mark.parametrize(
    ("module", "old", "new"),
    [
        ("my_module", "second(1)", "second(2)"),
        ("my_module", "def helper(x):", "# Why.\ndef helper(x: float) -> float:\n    'Add.'"),
        ("my_module", "def unused", "class Other(Method): pass\nLIMIT = [1]\ndef unused"),
        ("my_module", "def unused", "if __name__ == '__main__':\n    print(1)\ndef unused"),
        (
            "my_module",
            "def unused()",
            "import bench, pandas as pd\n@bench.metric('A', reads='answer')\ndef unused(a=pd.NA)",
        ),
        ("my_tools", "return -x", "return 0"),
    ],
)
def test_an_edit_that_cannot_changes_nothing(project, job, module, old, new):
    before = job().key
    edit(project.folder / f"{module}.py", old, new)
    assert job().key == before


@pytest.mark.parametrize(
    "lookup",
    [
        "globals()['unu' + 'sed']",
        "eval('unused')",
        "getattr(__import__('sys').modules[__name__], 'unused')",
        "getattr(my_module, self.name)",
    ],
)
def test_code_that_is_looked_up_by_name_is_in_the_key(project, job, lookup):
    file = project.folder / "my_module.py"
    edit(file, "self.coef_ = ", f"import my_module; {lookup}; self.coef_ = ")
    before = job().key
    edit(file, "second(1)", "second(2)")
    assert job().key != before


def test_a_word_names_a_module_only_for_code_that_imports_by_name(project, job):
    def keys():
        return job(option="my_cv").key, job(_target_="methods.Penalized", tune="cv").key

    before = keys()
    for name in ("my_cv", "cv"):
        project.write(f"{name}.py", "FOLDS = 3")
    Path("cv").write_text("a file that happens to have the option's name")
    assert keys() == before
    edit(project.folder / "my_tools.py", "return x", "return __import__(x)")
    before = keys()
    project.write("my_cv.py", "FOLDS = 5")
    assert keys()[0] != before[0]


def test_a_default_that_is_spelt_out_changes_nothing(job):
    assert job(k=2, option=None, _pooled_=False) == job()
    # 2.0 may mean a share, and a given random_state is not set for each replicate.
    assert len({job().key, job(k=2.0).key, job(random_state=0).key, job(_read_={"k": 2}).key}) == 4
    assert job(option={"a": 1, "b": 2}).key != job(option={"b": 2, "a": 1}).key


def test_a_default_is_not_read_from_a_module_that_was_imported_before_its_edit(
    project, job, monkeypatch
):
    monkeypatch.syspath_prepend(project.folder)
    __import__("my_module")
    edit(project.folder / "my_module.py", "k=2", "k=30")
    assert job(k=2).key != job().key == job(k=30).key


def test_a_copy_of_the_folder_has_the_same_identities(project, job):
    project.write("data/b.txt", "1")
    arguments = {"k": {"file": "data/b.txt"}, "option": "data/*.txt"}
    here, there = job(**arguments), job(shutil.copytree(project.folder, "copy"), **arguments)
    assert (here.key, here.recipe) == (there.key, there.recipe)


@pytest.mark.parametrize(
    ("file", "named"),
    [
        *((name, name) for name in ("b.txt", "b.json", "b.dat", "b.rda", "b.csv.gz", "b")),
        *(("data/in/b.txt", name) for name in ("data", {"file": "data"}, "data/**/*.txt")),
        ("data/b1.txt", "data/b{k}.txt"),
        ("data/b1.txt", ["data/b?.txt"]),
    ],
)
def test_the_content_of_any_path_is_in_the_key_and_the_recipe(project, job, file, named):
    project.write(file, "1")
    before = job(option=named)
    project.write("unrelated.txt", "2")
    assert job(option=named).key == before.key
    project.write(file, "3")
    assert job(option=named).key != before.key and job(option=named).recipe != before.recipe


@pytest.mark.parametrize("path", [".", "https://example.org/b.txt", "data/prefix"])
def test_a_path_that_cannot_be_covered_is_named(project, job, path):
    project.write("data/prefix.bed", "1")
    with pytest.warns(IdleOptionWarning, match=f"cannot notice a change of {path}, since"):
        job(option=path)


OURS = {
    "fit": FITTING,
    "measure": MEASURING,
    "psr": {"_target_": "bench.metrics.selection.psr"},
    "lasso": {"_target_": "methods.Penalized"},
    "forest": {"_target_": "methods.ForestImportance"},
}


@pytest.fixture(scope="module")
def our_keys(tmp_path_factory):
    """The names whose keys change when one of our own files is read with an edit."""
    folder = tmp_path_factory.mktemp("keys")
    plan_cache, read_bytes = PlanCache(folder), Path.read_bytes

    def keys():
        hasher = Hasher(folder, plan_cache)
        return {name: hasher.identify(config).key for name, config in OURS.items()}

    def changed(file="", old="", new="", library=None):
        def edited(path):
            source = read_bytes(path)
            if not (file and path.as_posix().endswith(file)):
                return source
            assert old.encode() in source
            return source.replace(old.encode(), new.encode(), 1)

        def version(root):
            found = libraries.library_version(root)
            return (found and library and found.replace(f"{library}-", f"{library}-9")) or found

        with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="ignore"):
            patch.setattr(Path, "read_bytes", edited)
            patch.setattr(code, "library_version", version)
            return {name for name, key in keys().items() if key != before[name]}

    before = keys()
    return changed


@pytest.mark.parametrize(
    ("file", "old", "new", "changed"),
    [
        ("plan/instantiate.py", "estimator.set_params(**parameters)", "pass", {"fit"}),
        ("compute/replicate.py", "if not job.read:", "if True:", {"fit"}),
        ("compute/measuring.py", "own_copy(estimator)", "estimator", {"measure"}),
        ("metrics/selection.py", "tp / (tp + fn)", "tp / (tp + fn + 1)", {"psr"}),
        ("metrics/selection.py", "fp / (fp + tn or 1)", "0", set()),
        ("metrics/selection.py", "class Counts", "def more(a, b): return 1\nclass Counts", set()),
        ("kernels/trees.py", "    return", "    assert 1; return", {"forest"}),
        ("checks/rows.py", "{rows}", "these {rows}", set()),
        ("compute/fitting.py", '"X has no rows"', '"X is empty"', set()),
    ],
)
def test_an_edit_of_our_code_reaches_just_the_keys_that_use_it(our_keys, file, old, new, changed):
    assert our_keys(file, old, new) == changed


def test_only_libraries_that_compute_are_in_a_key(our_keys):
    assert our_keys(library="psutil") == our_keys(library="joblib") == set()
    assert our_keys(library="llvmlite") >= {"lasso", "forest"}
    assert "psr" not in our_keys(library="scikit_learn")


@pytest.mark.parametrize("method", sorted(group_options("method", CONF)))
def test_all_of_our_code_that_a_cell_runs_is_in_its_keys(project, method):
    small = {"n": 60, "n_test": 9, "design": {"_target_": "dgps.AR", "p": 12, "rho": 0.3}}
    dgp = {"_target_": "dgps.Simulation", "coef": [2, 1], **small}
    study = {"dgp": dgp, "methods": {"A": method}, "metrics": ["f1", "test_error", "runtime"]}
    [row] = make_plan(compose(study, "preset=quick")).rows
    configs = [FITTING, MEASURING, dgp, row.job.method.config, *(m.config for m in row.metrics)]
    reached = (
        code.CodeReader(project.folder, PlanCache("."))
        .reach(tuple(name for config in configs for name in dotted_names(config)))
        .hashes
    )
    ran, checking = set(), []

    def note(frame, event, _):
        module, name = frame.f_globals.get("__name__", ""), frame.f_code.co_qualname
        if event == "return" and checking and checking[-1] is frame:
            checking.pop()
        elif event == "call" and not checking and not code.is_users(module):
            # What an import, a data check or the compiler calls decides no value.
            if (
                f"{module}.".startswith(("methods.core.checks.", "methods.kernels."))
                or "<" in name[0]
            ):
                checking.append(frame)
            elif "." in module and not f"{module}.".startswith(code.NOT_FOLLOWED[1:]):
                ran.add((module, name.partition(".")[0]))

    generator_of(row.job.dgp), method_of(row.job.method)  # looking up a name is not traced
    [metric_function(spec) for spec in row.metrics]
    replicate = Replicate(row.job.dgp, 0, 0)
    sys.setprofile(note)
    try:
        replicate.compute(Cell(row.job, row.metrics))
    finally:
        sys.setprofile(None)
    assert ("bench.compute.fitting", "fit") in ran
    on_import = {
        (module, name)
        for module, name in ran
        if f"{module}.<module>" in reached and hasattr(sys.modules[module], name)
        if name not in definitions(Path(sys.modules[module].__file__).read_bytes(), module, "")
    }
    missed = {".".join(part) for part in ran - on_import if part[1] != "__create_fn__"}
    assert sorted(missed - reached.keys()) == []
