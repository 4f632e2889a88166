"""`selbench fit`, through the command line."""

import html
import re
import shlex
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import methods
from bench.cli import main
from bench.cli.fit.family import infer_family
from bench.compose.catalog import CONF

NAMES = ["<b>", "50%_a", "=1+1", r"$\x$", "noise", "other"]
RNG = np.random.default_rng(0)
X = pd.DataFrame(RNG.standard_normal((200, 6)).round(3), columns=NAMES)
ETA = X.iloc[:, :4] @ [1.5, -1.2, 1.0, 0.9]
RESPONSES = {
    "gaussian": {"y": ETA + RNG.standard_normal(200)},
    "binomial": {"y": np.where(RNG.random(200) < expit(ETA), "case", "control")},
    "poisson": {"y": RNG.poisson(np.exp(ETA / 2))},
    "cox": {"y": RNG.exponential(np.exp(-ETA)), "status": RNG.random(200) < 0.8},
}
TABLE = X.assign(**RESPONSES["gaussian"])


@pytest.fixture
def fit(tmp_path, monkeypatch, capsys):
    """Run the command on a table; return all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(words, table=TABLE, status=0):
        table.to_csv("data.csv", index=False)
        returned = main(["fit", "data.csv", "--response", "Y", *shlex.split(words)])
        printed = capsys.readouterr()
        assert returned == status, printed.err
        return printed.err if status else printed.out

    return run


def variables():
    return pd.read_csv("out/variables.csv")


@pytest.mark.parametrize("family", RESPONSES)
def test_isis_on_the_inferred_family(fit, family):
    table = X.assign(**RESPONSES[family])
    printed = fit("--out out" + " --event STATUS" * (family == "cox"), table)
    assert f"Family: {family}, inferred" in printed
    assert "isis selects" in printed and all(name in printed for name in NAMES[:4])
    y = table.drop(columns=NAMES).replace({"case": 1, "control": 0}).squeeze().to_numpy(float)
    expected, written = methods.ISIS(family=family).fit(X, y), variables()
    assert list(written) == ["variable", "selected", "coefficient", "importance"]
    np.testing.assert_array_equal(written["selected"], expected.get_support())
    np.testing.assert_allclose(written["coefficient"], expected.coef_)
    np.testing.assert_allclose(written["importance"], expected.importances_)


@pytest.mark.parametrize(
    ("y", "family"),
    [
        ([1, 2, 2, 1], "binomial"),
        ([0, 3, 1, 9], "poisson"),
        ([0, 3, 1, -9], "gaussian"),
        ([0, 3, 1, 9.5], "gaussian"),
        ([34, 71, 52, 18], "gaussian"),
        ([5, 6, 5, 7, 4], "gaussian"),
    ],
)
def test_only_small_whole_numbers_that_spread_are_counts(y, family):
    assert infer_family(np.array(y, float))[0] == family


WHOLE_NUMBERS = {
    "overdispersed counts": ("poisson", lambda r, x: r.geometric(1 / (1 + np.exp(2 + x / 2))) - 1),
    "large counts": ("poisson", lambda r, x: r.poisson(np.exp(3 + x))),
    "dollars": ("gaussian", lambda r, x: np.maximum(0, r.normal(500 + 200 * x, 200)).round()),
    "days": ("gaussian", lambda r, x: np.ceil(r.exponential(30 * np.exp(x / 2)))),
    "scores": ("gaussian", lambda r, x: np.clip(r.normal(5 + 2 * x, 2), 0, 10).round()),
}


@pytest.mark.parametrize("kind", WHOLE_NUMBERS)
def test_poisson_is_inferred_only_where_it_fits(fit, kind):
    family, draw = WHOLE_NUMBERS[kind]
    printed = fit("", X.assign(y=draw(np.random.default_rng(1), X["noise"])))
    assert f"Family: {family}" in printed
    assert re.search(r"selects 1 of 6.*\nnoise ", printed, re.S)
    assert kind != "overdispersed counts" or "overdispersed" in printed


def test_few_whole_numbers_may_be_classes(fit):
    table = X.assign(y=np.digitize(ETA, [-1, 1]))
    assert re.search("Family: gaussian.*0, 1, 2, which may be classes", fit("", table), re.S)
    assert "Family: binomial" in fit("--positive 1,2", table)


def test_options_are_told_as_flags_that_work(fit):
    table = TABLE.assign(**{"home region": ["EU", "NA", "US", "-9"] * 50})
    advice = re.search("use (--not-missing .*)", fit("--encode", table, status=2))[1]
    printed = fit(f"{advice} --encode --na-values -9,-99 --missing drop", table)
    assert "150 rows and 9 variables" in printed
    assert "and 9 variables" in fit("--encode kids", TABLE.assign(kids=[0, 1, 1, "2+"] * 50))


def test_groups_keep_repeated_visits_from_passing_for_evidence(fit):
    rng = np.random.default_rng(0)
    visits = np.repeat(rng.standard_normal((30, 101)), 5, 0) + rng.normal(0, 0.1, (150, 101))
    table = pd.DataFrame(visits).add_prefix("x").rename(columns={"x0": "y"})
    table["patient"] = np.repeat(np.arange(30), 5)
    apart, together = (fit(f"--method lasso {words}", table) for words in ("", "--groups patient"))
    assert "--groups patient" in apart and "150 rows in 30 groups" in together
    sizes = [int(re.search(r"selects (\d+) of 100", text)[1]) for text in (apart, together)]
    assert sizes[0] > 20 and sizes[1] < 8


@pytest.mark.parametrize("method", ["isis,lasso", "sklearn.linear_model.LassoCV"])
def test_a_check_of_the_data_is_told_once_by_name_and_line(fit, tmp_path, method):
    table = TABLE.copy()
    table.loc[3, "other"], table.loc[17, "50%_a"] = None, 9999
    printed = fit(f"--method {method} --missing drop --out out", table)
    (told,) = [line for line in printed.splitlines() if "variance of column" in line]
    assert "column '50%_a' comes from line 19" in told
    assert html.unescape((tmp_path / "out/report.html").read_text("utf-8")).count(told) == 1


def test_every_packaged_method_runs(fit):
    names = sorted(file.stem for file in CONF.glob("method/*.yaml"))
    names = [name for name in names if name not in ("empty", "oracle")]  # baselines for studies
    cheap = "n_trees=30 n_estimators=30 bolasso.n_resamples=10 splits=5 offset=0"
    printed = fit(f"--method {','.join(names)} {cheap}")
    assert re.search(f"<b> .* {len(names)} of {len(names)}", printed)


def test_several_methods_give_one_table_and_names_stay_text(fit, tmp_path):
    printed = fit("--method Univariate --method LMG,Penalized max_size=1 --out out")
    assert "all agree on 1" in printed
    agreement = pd.read_csv("out/agreement.csv", index_col="variable")
    assert agreement["Penalized"].tolist()[:4] == [True, False, False, False]
    assert agreement.pop("selected_by").tolist() == agreement.sum(axis=1).tolist()
    assert variables().groupby("method").size().tolist() == [6, 6, 6]

    assert "'=1+1" in agreement.index and variables()["variable"][2] == "'=1+1"
    latex = (tmp_path / "out/selected.tex").read_text()
    assert r"50\%\_a" in latex and r"\textless{}b\textgreater{}" in latex
    page, texts = HTMLParser(), []
    page.handle_data = texts.append
    page.feed((tmp_path / "out/report.html").read_text(encoding="utf-8"))
    assert set(NAMES[:4]) <= set(texts)

    fit("--method univariate --out out")
    assert not (tmp_path / "out/agreement.csv").exists()


def test_arguments_reach_one_method_or_all_and_sweep(fit):
    printed = fit("--method lasso,scad max_size=1,5 scad.max_size=0")
    header = next(line for line in printed.splitlines() if line.startswith("variable"))
    assert header.split()[1:6] == ["lasso", "max_size=1", "lasso", "max_size=5", "scad"]
    assert re.search(r"<b> .* 2 of 3\n", printed) and re.search(r"50%_a .* 1 of 3\n", printed)


def test_the_seed_decides_a_random_method(fit):
    first, again, other = (fit(f"--method rsm seed={seed}") for seed in (1, 1, 2))
    assert first == again != other


def test_nothing_selected(fit, tmp_path):
    assert "selects 0 of 6" in fit("--method lasso max_size=0 --out out")
    assert not variables()["selected"].any()
    assert (tmp_path / "out/importance.png").exists()


def test_reading_options_and_remarks(fit):
    table = TABLE.assign(site=list("ab" * 100)).mask(lambda cells: cells == X.iloc[0, 0])
    printed = fit("--method univariate --drop NOISE,other --encode --missing drop", table)
    assert "Left out 1 of 200 rows" in printed and "199 rows and 5 variables" in printed
    turned = fit("--method univariate --transpose", TABLE.T.reset_index())
    assert turned.endswith(fit("--method univariate"))


def test_a_users_own_class(fit, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "own_for_fit.py").write_text(
        "class Last:\n"
        "    def fit(self, X, y): self.coef_ = [0] * (X.shape[1] - 1) + [7]; return self\n"
    )
    assert "other" in fit("--method own_for_fit.Last", X.assign(**RESPONSES["poisson"]))


@pytest.mark.parametrize(
    ("words", "table", "cause"),
    [
        ("--method lassso", TABLE, "did you mean 'lasso'"),
        ("--method lasso penalti=mcp", TABLE, "did you mean 'penalty'"),
        ("--method lasso rsm.min_size=1", TABLE, "unknown method 'rsm'"),
        ("--method lasso penalty=bridge", TABLE, "'penalty' parameter"),
        ("--method lasso seed=1,2", TABLE, "seed takes one value"),
        ("--method lasso family=gamma", TABLE, "unknown family 'gamma'"),
        ("--method lasso --family cox", TABLE, "--event"),
        ("--method lasso --family poisson", TABLE, "cannot be negative"),
        ("--method rsm", X.assign(**RESPONSES["binomial"]), "rsm takes a gaussian response"),
        ("--method ols", TABLE.head(5), "no residual"),
        ("--method lasso", X.assign(y=3), "'Y' is constant"),
        ("--method lasso", TABLE.assign(site="a"), "with --drop, or .* with --encode"),
        ("--method lasso", TABLE.assign(gap=None), "'gap'.*--missing impute"),
        ("--method lasso --out data.csv", TABLE, "cannot write to data.csv"),
    ],
)
def test_bad_usage_gets_one_message(fit, words, table, cause):
    message = fit(words, table, status=2)
    assert message.count("\n") == 1 and re.search(cause, message), message


def test_the_users_files_are_not_replaced(fit, tmp_path):
    (tmp_path / "variables.csv").write_text("mine")
    assert "not from an earlier fit" in fit("--method lasso --out .", status=2)
    assert (tmp_path / "variables.csv").read_text() == "mine"


@pytest.mark.parametrize("name", ["agreement.csv", "selected.tex"])
def test_the_users_files_among_an_earlier_fits_are_not_replaced(fit, tmp_path, name):
    fit("--method univariate --out out")
    (tmp_path / "out" / name).write_text("mine")
    assert name in fit("--method univariate --out out", status=2)
    assert (tmp_path / "out" / name).read_text() == "mine"


def test_declaring_the_options_imports_nothing_numerical():
    code = (
        "import sys, bench.cli; bench.cli.parser.build_parser(); sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_credible_sets_are_shown_and_saved_though_no_member_is_selected(fit, tmp_path):
    table = TABLE.assign(twin=TABLE["<b>"], triplet=TABLE["<b>"])
    printed = fit("--method susie --out out", table)
    assert "<b>, twin, triplet" in printed
    assert "&lt;b&gt;, twin, triplet" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert not variables().set_index("variable").loc["twin", "selected"]
    sets = pd.read_csv("out/credible_sets.csv").groupby("set")["variable"].agg(tuple)
    assert set(sets) == {("<b>", "twin", "triplet"), ("50%_a",), ("'=1+1",), (r"$\x$",)}

    assert "Credible sets" not in fit("--method univariate --out out", table)
    assert not (tmp_path / "out/credible_sets.csv").exists()
