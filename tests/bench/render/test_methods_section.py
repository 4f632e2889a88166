"""The methods section says what was run, and nothing else."""

import re
import shutil
from itertools import combinations, product
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from sklearn.linear_model import Lasso
from sklearn.pipeline import Pipeline

import bench
import dgps
from bench.compose.catalog import study_names
from bench.compose.study import compose, shipped_config
from bench.plan.arguments import defaults_in, method_arguments, with_defaults
from bench.plan.grid.choose import chosen_methods
from bench.plan.grid.expand import expand_grid, show
from bench.render.reports.arguments import Arguments
from bench.render.reports.scope import Scopes
from bench.summarise.design import record_design

# It names each factor and level as the study's file does, so that a test can look them up.
PLAIN_VIEW = SimpleNamespace(heading=str, label=lambda _, value: show(value))
METHODS = '''
    from my_selectors import Greedy

    class Eager(Greedy):
        """Keep the k columns that are nearest to y."""

        def __init__(self, k=2, shrink=0.25, as_published=False):
            super().__init__(k)
            self.shrink, self.as_published = shrink, as_published

        def departures(self):
            return [] if self.as_published or self.k < 3 else ["It looks ahead."]
'''


def covered(scope, axes_by_setting):
    """Read a text such as "design: A, B; signal: weak", and find its settings."""
    wanted = dict(part.split(": ", 1) for part in scope.split("; ") if scope != "all")
    return [
        setting
        for setting, axes in axes_by_setting.items()
        if all(
            f", {show(({'setting': setting} | axes).get(name, '(none)'))}, " in f", {levels}, "
            for name, levels in wanted.items()
        )
    ]


def stated(table, axes_by_setting):
    """Read a table of arguments: what it says of each part in each setting."""
    found = {}
    for part, *scope, text in table.itertuples(index=False):
        said = {}
        if " = " not in text.partition(" with ")[0]:
            said["_target_"], _, text = text.partition(" with ")
        said |= dict(re.findall(r"([\w.]+) = (.*?)(?=, [\w.]+ = |$)", text))
        for setting in covered(scope[0] if scope else "all", axes_by_setting):
            own = found.setdefault((part, setting), {})
            assert not own.keys() & said.keys(), (part, setting)
            own |= said
    return found


def objects_in(node, path=""):
    """List the objects of a config by their paths, each with its arguments that are plain."""
    if isinstance(node, dict) and "_target_" in node:
        plain = {k: v for k, v in node.items() if k == "_target_" or "_target_" not in str(v)}
        yield path, {k: v for k, v in plain.items() if v is not None and k != "_optional_"}
    if isinstance(node, dict | list):
        for name, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from objects_in(item, f"{path}.{name}".strip("."))


def says(text, value, axes):
    if text.startswith("the setting's "):
        return show(axes[text.removeprefix("the setting's ")]) == show(value)
    if text.endswith("not listed here)"):
        return isinstance(value, list | dict)
    if isinstance(value, str):
        return text == value
    return text == str(value) or is_close(yaml.safe_load(text.replace("None", "null")), value)


def is_close(read, value):
    if isinstance(value, dict):
        return list(read) == list(value) and is_close([*read.values()], [*value.values()])
    if isinstance(value, list):
        return len(read) == len(value) and all(map(is_close, read, value))
    return float(read) == pytest.approx(value) if isinstance(value, float) else read == value


@pytest.mark.parametrize("name", study_names())
def test_the_tables_of_a_packaged_study_say_just_what_its_settings_hold(name):
    composition = compose(shipped_config(name), [])
    settings = expand_grid(composition.config, composition.study)
    rows, planned, configs, defaults = [], [], {}, {}
    for setting in settings:
        for method, config in chosen_methods(setting, composition.study).items():
            for each in (setting.config.dgp, config):
                if any(own["_target_"] not in defaults for _, own in objects_in(each)):
                    defaults |= defaults_in(each)
            row = SimpleNamespace(departures=[], takes_truth=False)
            row.dgp_arguments = with_defaults(setting.config.dgp, defaults)
            row.method_arguments = method_arguments(config, defaults)
            planned.append(row)
            rows.append({"setting": setting.label, "method": method, "axes": setting.axes})
            for path, own in objects_in(row.dgp_arguments):
                configs[path or "generator", setting.label] = own
            for path, own in objects_in(row.method_arguments):
                configs[f"{method}: {path}" if path else method, setting.label] = own
    design = record_design(SimpleNamespace(rows=planned, descriptions={}))
    tables = Arguments(design, rows, PLAIN_VIEW)
    axes = {row["setting"]: row["axes"] for row in rows}
    found = stated(tables.generators(), axes) | stated(tables.methods(), axes)
    assert found.keys() == configs.keys()
    for (part, setting), config in configs.items():
        assert found[part, setting].keys() == config.keys(), (part, setting)
        for argument, text in found[part, setting].items():
            assert says(text, config[argument], axes[setting]), (part, setting, argument, text)


def test_every_set_of_settings_is_named_exactly():
    axes = {f"{a}{b}{c}": {"a": a, "b": b, "c": c} for a, b, c in product([1, 2], "xy", "uv")}
    axes |= {"3": {"a": 3}}
    scopes = Scopes([{"setting": s, "axes": own} for s, own in axes.items()], PLAIN_VIEW)
    for size in range(1, len(axes) + 1):
        for chosen in combinations(axes, size):
            named = [s for scope in scopes.name(chosen) for s in covered(scope, axes)]
            assert sorted(named) == sorted(chosen)
    assert scopes.name(["1xu", "1xv", "2xu", "2xv"]) == ["b: x"]


@pytest.fixture
def run(project, no_workers, no_figures):
    """Run the study with these keys in place of its grid, and give its methods section."""
    study = Path(project.study).read_text().replace("grid:\n  dgp.n: [30, 60]\n", "")
    project.write("my_eager.py", METHODS)

    def run(keys, *overrides):
        project.write("study.yaml", study)
        project.add(keys)
        assert project.run(*overrides).status == 0
        return Path("out/ademp.md").read_text()

    return run


def test_a_default_is_stated_as_the_generator_takes_it(run):
    text = run("""
        grid:
          noise:
            default: {}
            by ratio: {dgp.response: {_target_: dgps.Gaussian, snr: 2}}
            binary: {dgp.response: {_target_: dgps.Binomial}}
    """)
    assert [line for line in text.splitlines() if line.startswith("| response")][:3] == [
        "| response | noise: default, by ratio | dgps.Gaussian |",
        "| response | noise: default | sigma = 1 |",
        "| response | noise: by ratio | snr = 2 |",
    ]
    assert "| response | noise: binary | dgps.Binomial" in text
    assert "| dgps.Gaussian | The linear predictor plus normal noise" in text


def test_departures_are_named_where_they_are_in_force_and_can_be_switched_off(run, pdflatex):
    keys = "grid: {methods.eager.k: [2, 3, 4]}\n"
    eager = "methods.eager={_target_:my_eager.Eager}"
    sentence = "eager departs from its published form"
    text = run(keys, eager)
    assert "my_eager.Eager with k = the setting's k, shrink = 0.25, as_published = False" in text
    assert "| eager | k: 3, 4 | It looks ahead. |" in text
    for page in ("report.html", "README.md"):
        said = Path("out", page).read_text()
        assert sentence in said and "as_published: true" in said
    assert "Overfull" not in pdflatex(Path("out/ademp.tex").read_text())
    text = run(keys, eager, "as_published=true")
    assert "as_published = True" in text and "depart" not in text
    assert sentence not in Path("out/report.html").read_text()


def test_objects_given_from_python_are_described_as_those_of_a_file(
    project, no_workers, no_figures
):
    simulation = dgps.Simulation(30, dgps.AR(4, 0.5), [1.0])
    pipeline = Pipeline([("fit", Lasso(alpha=0.25))])
    bench.run({"dgp": simulation, "methods": {"m": pipeline}, "reps": 2}, out="out")
    text = Path("out/ademp.md").read_text()
    assert "AR with p = 4, rho = 0.5" in text and "Lasso with alpha = 0.25" in text
    assert "builtins" not in text and "notebook" not in text


@pytest.mark.parametrize(("se", "outcome"), [(10, "was met."), (1e-6, "was not met.")])
def test_a_target_is_said_to_be_met_only_if_it_was(run, se, outcome):
    assert f"The aim {outcome}" in run(f"target: {{se: {se:f}, max_reps: 12}}\n")


@pytest.mark.parametrize(
    ("release", "sentence"),
    [("5da397d", "were not kept with these results"), ("355547a", "in at least one setting")],
)
def test_a_released_run_says_what_it_did_not_keep(project, no_figures, release, sentence):
    shutil.copytree(Path(__file__).parents[1] / "formats" / release / "run", "run")
    assert project.cli("report", "run").status == 0
    text = Path("run/ademp.md").read_text()
    assert sentence in text and "Defaults are included" not in text
    assert len(bench.load("run").summary)
