"""The LaTeX of exhibits works from a manuscript that is outside their runs."""

from bench.render.figures.save import write_figures
from bench.render.tables.latex import typeset

SPEC = {"name": "main_1", "metrics": "fdr", "where": {"rho": 0, "level": 1}}


def test_a_manuscript_takes_namesakes_from_two_runs(restyled, tmp_path, pdflatex):
    results = restyled(tables=[SPEC], figures=[SPEC])
    body = []
    for run in ("old", "new_run"):
        (tmp_path / run).mkdir()
        write_figures(results.view, tmp_path / run / "figures", runs_code=False)
        (tmp_path / run / "table.tex").write_text(typeset(results.tables[0])[0])
        body += [rf"\input{{{run}/figures/main_1}}", rf"\input{{{run}/table}}"]
    log = pdflatex("\n".join(body), r"\usepackage{graphicx}")
    assert "old/figures/main_1.pdf" in log and "new_run/figures/main_1.pdf" in log
    assert "multiply defined" not in log
    aux = (tmp_path / "article.aux").read_text()
    numbers = {"tab:main_1": 1, "tab:old/main_1": 1, "tab:new_run/main_1": 2}
    numbers |= {"fig:main_1": 1, "fig:new_run/figures/main_1": 2}
    for label, number in numbers.items():
        assert rf"\newlabel{{{label}}}{{{{{number}}}" in aux


def test_a_pasted_figure_finds_its_pdf_in_the_folder_figures(restyled, tmp_path, pdflatex):
    write_figures(restyled(figures=[SPEC]).view, tmp_path / "figures", runs_code=False)
    text = (tmp_path / "figures/main_1.tex").read_text()
    assert "figures/main_1.pdf" in pdflatex(text, r"\usepackage{graphicx}")
