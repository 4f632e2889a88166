"""The examples of the manual and the notebooks run, and give the outputs that are shown."""

import ast
import json
import re
import runpy
import shlex
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from bench.cli import main
from bench.cli.parser import build_parser
from bench.compose.catalog import study_names
from bench.errors import UsageError
from dgps import DataUnavailableError

ROOT = Path(__file__).parents[1]
examples = SimpleNamespace(**runpy.run_path(str(ROOT / "docs/examples.py")))
README = (ROOT / "README.md").read_text(encoding="utf-8")
each_page = pytest.mark.parametrize("page", examples.PAGES, ids=lambda page: page.stem)


@pytest.fixture
def wrong_outputs(no_workers, monkeypatch, request):
    from bench.compute import worker

    def run_command(command):
        # A real run has new workers, which know nothing of an earlier version of a module.
        for built in (worker.generator_of, worker.method_of, worker.metric_function):
            built.cache_clear()
        return main(command)

    monkeypatch.setitem(examples.run_command.__globals__, "main", run_command)

    def run(page):
        if not re.search(r"^(<!-- from:|\$) .*figures", page.read_text(encoding="utf-8"), re.M):
            request.getfixturevalue("no_figures")
        return [output for output in examples.run_page(page) if not output.is_right]

    return run


@each_page
def test_a_page_shows_what_its_examples_give(page, wrong_outputs):
    for program, sign in {"Rscript": "```r ", "pdflatex": "&& pdflatex"}.items():
        if sign in page.read_text(encoding="utf-8") and not shutil.which(program):
            pytest.skip(f"{program} is not installed")
    try:
        wrong = [f"Shown:\n{each.shown}\nReal:\n{each.real}" for each in wrong_outputs(page)]
    except (DataUnavailableError, RuntimeError, UsageError) as error:
        if "SELBENCH_OFFLINE is set" not in str(error):
            raise
        pytest.skip("a data set is missing; set SELBENCH_DATA to the folder with it")
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize(
    "template",
    [
        "```python\nx = 6\n```\n\n```python\nprint(x * 7)\n```\n\n```text\nNUMBER\n```\n",
        '```text title="a"\n1\n42\n```\n\n```console\n$ cat a\n...\nNUMBER\n```\n',
        "```console\n$ exit 42\n$ echo $?\nNUMBER\n```\n",
        '```text title="a"\n42\n```\n\n<!-- from: a -->\n```text\nNUMBER\n```\n',
        '```text title="a"\nA title\n| 42 |\n```\n\n<!-- from: a -->\n\n| NUMBER |\n',
    ],
)
def test_a_wrong_output_is_found_and_renewed(template, tmp_path, wrong_outputs):
    (page := tmp_path / "page.md").write_text(template.replace("NUMBER", "41"))
    assert len(wrong_outputs(page)) == 1
    examples.renew(page)
    assert "41" not in page.read_text() and not wrong_outputs(page)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("```console\n$ selbench run no/such_study\n```\n", RuntimeError),
        ("```python\n1 / 0\n```\n", ZeroDivisionError),
        ("<!-- from: out/none.png -->\n![A picture](none.png)\n", FileNotFoundError),
    ],
)
def test_a_broken_example_fails_unless_it_is_marked(text, error, tmp_path, wrong_outputs):
    (page := tmp_path / "page.md").write_text(text)
    with pytest.raises(error):
        wrong_outputs(page)
    page.write_text("<!-- not run: it is broken -->\n" + re.sub("<!--.*\n", "", text))
    assert not wrong_outputs(page)


def test_commands_that_are_not_run_have_real_flags_and_studies():
    scripts = [
        b["body"] for p in examples.PAGES for b in examples.blocks(p) if b["language"] == "sh"
    ]
    lines = re.findall(r"^selbench \w.*", "".join(scripts).replace("\\\n", " "), re.M)
    assert lines
    for line in lines:
        args, rest = build_parser().parse_known_args(shlex.split(line, comments=True)[1:])
        assert not [word for word in rest if word.startswith("-")], line
        if re.fullmatch(r"\w+/\w+", getattr(args, "study", None) or ""):
            assert args.study in study_names(), line


@pytest.mark.parametrize("file", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda f: f.stem)
def test_a_notebook_shows_what_it_gives(
    file, tmp_path, monkeypatch, capsys, no_workers, no_figures
):
    monkeypatch.chdir(tmp_path)
    cells = json.loads(file.read_text(encoding="utf-8"))["cells"]
    variables = {"__name__": "__main__"}
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        assert cell["execution_count"], "run notebooks/renew.py"
        code = ast.parse("".join(line for line in cell["source"] if not line.startswith("%")))
        # As in a notebook, the last statement shows its value.
        *first, last = code.body
        exec(compile(ast.Module(first, []), file.name, "exec"), variables)
        exec(compile(ast.Interactive([last]), file.name, "single"), variables)
        real = capsys.readouterr().out
        shown = [each.get("text") or each["data"]["text/plain"] for each in cell["outputs"]]
        if real.startswith("<Figure"):
            assert "image/png" in cell["outputs"][-1]["data"]
        else:
            assert "".join(map("".join, shown)).split() == real.split()
    assert variables["results"].failures.empty


@pytest.mark.parametrize(
    "line", re.findall(r"^selbench \w.*", "".join(re.findall(r"```sh.*?```", README, re.S)), re.M)
)
def test_readme_command_runs(line, tmp_path, monkeypatch, no_workers, no_figures):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 3)), columns=[*"ab", "pressure"])
    table.to_csv("patients.csv", index=False)
    words = shlex.split(line, comments=True)[1:]
    module = next(b for b in examples.blocks(ROOT / "docs/field.md") if b["language"] == "python")
    Path("my_module.py").write_text(module["body"])
    shorter = ["reps=2", "jobs=1"] if words[0] == "run" else []
    shorter += ["only.settings=p=10"] if "field/quick" in words else []
    assert main([*words, *shorter]) == (1 if "exit status 1" in line else 0)


@each_page
def test_links(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
