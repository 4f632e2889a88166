from pathlib import Path

import pytest

BAD_OVERRIDES = {
    "repz=3": "did you mean 'reps'",
    "reps=0": "reps must be at least 1",
    "reps=2.5": "whole number",
    "reps=5,10": "cannot be swept",
    "reps": "KEY=VALUE",
    "seed=-1": "seed must be at least 0",
    "jobs=0": "jobs must be",
    "backend=dusk": "did you mean 'dask'",
    "backend=dask": "scheduler",
    "preset=quik": "did you mean 'quick'",
    "metrics=[psr,fdrr]": "did you mean 'fdr'",
    "metrics=[]": "'metrics'",
    "metrics=[importance[X500]]": "unknown column 'X500'",
    "dgp.design.rho=1.2": "rho must be between -1 and 1",
    "dgp.design.rho=0,1.2": "rho must be between -1 and 1",
    "dgp.design.rh=0.5": "did you mean 'rho'",
    "dgp.design.p=5": "index 9, but p is 5",
    "dgp.coef={100:1}": "index 100",
    "dgp.n_test=0": "needs a test part",
    "dgp.n_val=0": "needs a validation part",
    "dgp.n.x=1": "cannot set dgp.n.x",
    "dgp.n=${nowhere}": "nowhere",
    "dgp=ra": "unknown dgp",
    "dgp.design._target_=dgps.ARR": "did you mean 'AR'",
    "methods.RMS.n_subspaces=4": "did you mean 'RSM'",
    "methods.RSM.n_subspace=4": "did you mean 'n_subspaces'",
    "methods.RSM.n_subspaces=0": "n_subspaces",
    "methods.RSM.subspace_size=500": "at most 99",
    "methods.RSM._target_=nomodule.X": "unknown module 'nomodule'",
    "methods.RSM.n_subspaces=[1": "cannot read the value",
    "only.methods=Laso": "did you mean 'Lasso'",
    "only.settings=M9": "unknown setting",
    "params.b=1": "in params",
    "tables.0.rows=[methd]": "did you mean 'method'",
    "claims.0.is=lower": "claims.0.is",
    "reps=1000000000": "24,000,000,000 cells",
    "seed=range(1000000000)": "10,000 values",
    "dgp.design.p=10000000000": "24,000.0 GB",
}


def assert_refused(done, cause):
    assert done.status == 2
    assert cause in done.err
    assert len(done.err.splitlines()) == 1
    assert not list(Path().glob("results")), "no work may be done"


@pytest.mark.parametrize(("override", "cause"), BAD_OVERRIDES.items())
def test_bad_override(project, override, cause):
    assert_refused(project.cli("run", "rsm/table1", override), cause)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("run rsm/tabel1", "did you mean 'rsm/table1'"),
        ("run missing.yaml", "no study file"),
        ("report .", "not a run"),
        ("replay nowhere", "not a run"),
        ("reproduce rms", "unknown paper"),
        ("check rsm/figure1", "--update"),
    ],
)
def test_bad_command(project, words, cause):
    assert_refused(project.cli(*words.split()), cause)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs the key 'dgp'"),
        ("[1, 2]", "keys and their values"),
        ("7", "keys and their values"),
        ("reps: [", "not valid YAML"),
        ("reps: 1\nreps: 2", "duplicate key"),
        ("defaults: [/dgp: nothing]", "nothing"),
        ("dgp: ar\nmethods: [a]", "methods must be a mapping"),
        ("dgp: ar\nmethods: {a: rsm}\ngrid: {method: {x: {}}}", "cannot be called"),
        ("dgp: ar\nmethods: {a: rsm}\ngrid: {dgp.n: [50, 50]}", "2 times"),
        ("dgp: ar\nmethods: {a: rsm}\ngrid: {n: [50]}", "unknown key 'n' in the grid"),
        ("dgp: ar\nmethods: {a: {_target_: builtins.dict}}", "no method fit"),
    ],
)
def test_bad_file(project, text, cause):
    project.write("study.yaml", text)
    assert_refused(project.run(), cause)


def test_a_module_that_cannot_be_imported(project):
    project.write("my_helper.py", "def broken(:")
    assert_refused(project.run(), "SyntaxError")


def test_out_never_overwrites_what_is_not_a_run(project):
    thesis = project.write("thesis/report.html", "years of work")
    assert_refused(project.run(out=thesis.parent), "is not a run")
    assert_refused(project.run(out=thesis), "cannot write")
    assert thesis.read_text() == "years of work"
