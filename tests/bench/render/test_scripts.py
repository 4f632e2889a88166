"""Names in other scripts stay readable in figures and in LaTeX, or the user is told."""

import io
import shutil
import subprocess
import warnings

import pytest
from matplotlib.figure import Figure

from bench.render.escape import latex
from bench.render.figures.fonts import legible


def labelled(name):
    figure = Figure(figsize=(1, 1))
    figure.add_subplot().barh([name], [1])
    return figure


def test_a_font_that_has_the_character_is_found():
    # Of matplotlib's own fonts, STIX has this letter and DejaVu Sans does not.
    figure = labelled("\N{HIRAGANA LETTER NO}")
    with legible(figure) as remarks:
        assert remarks == []
    with warnings.catch_warnings(action="error", category=UserWarning):
        figure.savefig(io.BytesIO())


def test_a_character_that_no_font_has_gets_one_remark():
    figure = labelled("a\N{TANGUT COMPONENT-700}")
    with warnings.catch_warnings(action="error", category=UserWarning), legible(figure) as remarks:
        figure.savefig(io.BytesIO())
    assert len(remarks) == 1 and "\N{TANGUT COMPONENT-700}" in remarks[0]


def test_latex_keeps_the_names():
    assert "温度" in latex("温度 (°C)") and latex("věk") == r"v\v{e}k"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_other_scripts_do_not_stop_pdflatex(tmp_path):
    text = latex("温度 возраст přežití ğşżąẹ")
    body = rf"\begin{{table}}\caption{{{text}}}\begin{{tabular}}{{l}}a\\{text}\end{{tabular}}"
    document = rf"\documentclass{{article}}\begin{{document}}{body}\end{{table}}\end{{document}}"
    (tmp_path / "a.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout.decode(errors="replace")
