"""Write a run's CSV files, tables, figures and report."""

import warnings
from pathlib import Path

from omegaconf import OmegaConf

from bench.render.escape import write_csv
from bench.render.figures.save import write_figures
from bench.render.reports import methods_section
from bench.render.reports.messages import comparison_text, failure_groups, run_warnings, verdicts
from bench.render.reports.pages import embedded, write_page
from bench.render.safe_write import unique_names
from bench.render.tables.build import build_tables
from bench.render.tables.table import Table
from bench.render.view import ResultsView
from bench.summarise.compare import DIFFERS
from bench.summarise.results import Results

MAX_PAIRS_SHOWN = 500


def write_files(results: Results, folder: Path) -> None:
    for name in ("summary", "paired", "standings", "comparison", "claims"):
        write_csv(getattr(results, name), folder / f"{name}.csv")
    view = ResultsView(results)
    tables, sections = build_tables(view), methods_section.describe(view)
    _write_tables(tables, folder / "tables")
    (folder / "ademp.tex").write_text(methods_section.to_latex(sections), encoding="utf-8")
    drawings = write_figures(view, folder / "figures")
    figures = [drawing for drawing in drawings if drawing.is_drawn]
    about_figures = dict.fromkeys(note for drawing in drawings for note in drawing.notes)
    for note in about_figures:
        warnings.warn(note, stacklevel=2)
    comparison = comparison_text(results.comparison)
    content = {
        "study": view.study,
        "provenance": results.provenance,
        "verdicts": verdicts(results),
        "warnings": [*run_warnings(results), *about_figures],
        "failures": list(failure_groups(results)),
        "claims": results.claims[["claim", "verdict", "evidence"]].rename(columns=str.title),
        "tables": tables,
        "figures": figures,
        "images": {f.name: embedded(folder / "figures" / f"{f.name}.png") for f in figures},
        "methods_title": methods_section.TITLE,
        "methods_source": methods_section.SOURCE,
        "sections": sections,
        "comparison": comparison,
        "differing": comparison[comparison["Verdict"] == DIFFERS],
        "paired": _against_best(results),
        "config": OmegaConf.to_yaml(results.config | {"out": None}),
    }
    write_page("report.html", folder / "report.html", **content)
    write_page("report.md", folder / "README.md", **content)
    write_page("methods.md", folder / "ademp.md", hashes="#", **content)


def _write_tables(tables: list[Table], folder: Path) -> None:
    folder.mkdir()
    for name, table in zip(unique_names(table.name for table in tables), tables, strict=True):
        write_csv(table.to_frame(), folder / f"{name}.csv")
        forms = {name: table.without_paper()}
        if table.has_paper:
            forms[f"{name}_vs_paper"] = table
        for stem, form in forms.items():
            (folder / f"{stem}.md").write_text(form.to_markdown(), encoding="utf-8")
            (folder / f"{stem}.tex").write_text(form.to_latex(), encoding="utf-8")


def _against_best(results: Results) -> object:
    paired = results.paired
    best = paired.loc[paired["standing"] == "best", ["setting", "metric", "method"]]
    best = best.drop_duplicates().rename(columns={"method": "versus"})
    rows = paired.merge(best).head(MAX_PAIRS_SHOWN)
    text = rows[["setting", "metric", "method", "versus"]].rename(columns=str.title)
    return text.rename(columns={"Versus": "Best"}).assign(
        Difference=rows["difference"].map("{:.3g}".format),
        **{"s.e.": rows["mcse"].map("{:.2g}".format)},
        Standing=rows["standing"],
    )
