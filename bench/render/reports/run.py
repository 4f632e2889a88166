"""Write a run's CSV files, tables, figures and report."""

import warnings
from pathlib import Path

import pandas as pd
from omegaconf import OmegaConf

from bench.plan.checks.views import check_exhibits
from bench.render.escape import write_csv
from bench.render.figures.save import write_figures
from bench.render.origin import origin_note
from bench.render.reports import messages, methods_section
from bench.render.reports.exhibits import arrange, write_tables
from bench.render.reports.findings import extent, findings
from bench.render.reports.pages import embedded, write_page
from bench.render.results import Results
from bench.render.tables.build import build_tables, named_tables
from bench.render.view import ResultsView
from bench.summarise.claims import FAILS
from bench.summarise.compare import DIFFERS

MAX_PAIRS_SHOWN = 500
# So many claims are among the findings, those that fail first.
LEADING_CLAIMS = 5


def write_files(results: Results, folder: Path) -> None:
    for name in ("summary", "paired", "standings", "comparison", "claims"):
        write_csv(getattr(results, name), folder / f"{name}.csv")
    if len(results.control):
        write_csv(results.control, folder / "control.csv")
    if results.analysis.variants.axes:
        write_csv(results.variants, folder / "variants.csv")
    if results.analysis.study.best:
        write_csv(results.best, folder / "best.csv")
    check_exhibits(results.analysis.study)  # config.yaml may have been edited since the run
    view = ResultsView(results)
    tables, sections = build_tables(view), methods_section.describe(view)
    problems = write_tables(tables, folder / "tables")
    drawings = write_figures(view, folder / "figures", results.runs_code)
    problems = list(dict.fromkeys([*problems, *(w for d in drawings for w in d.warnings)]))
    for problem in problems:
        warnings.warn(problem, stacklevel=2)
    figures = [drawing for drawing in drawings if drawing.formats]
    comparison, claims = messages.comparison_text(results.comparison), _claims(view)
    content = {
        "study": view.study,
        "provenance": results.provenance,
        "origin": origin_note(results.provenance),
        "extent": extent(view),
        "tallies": messages.tallies(results),
        "findings": list(findings(view)),
        "leading_claims": sorted(claims, key=lambda c: c["verdict"] != FAILS)[:LEADING_CLAIMS],
        "has_failures": messages.has_failures(results),
        "failures_tally": messages.failures_tally(results),
        "failures": list(messages.failure_groups(results)),
        "warnings": [*messages.run_warnings(results), *problems],
        "exhibits": arrange(tables, figures, {spec.name for spec in named_tables(view)}),
        "images": {f.name: embedded(folder / "figures" / f"{f.name}.png") for f in figures},
        "claims": claims,
        "methods_title": methods_section.TITLE,
        "methods_source": methods_section.SOURCE,
        "sections": sections,
        "comparison": comparison,
        "differing": comparison[comparison["Verdict"] == DIFFERS],
        "paired": _against_best(results),
        "config": OmegaConf.to_yaml(
            {k: v for k, v in results.config.items() if k != "objects"} | {"out": None}
        ),
    }
    write_page("report.html", folder / "report.html", **content)
    write_page("report.md", folder / "README.md", **content)
    write_page("methods.md", folder / "ademp.md", hashes="#", **content)
    (folder / "ademp.tex").write_text(methods_section.to_latex(sections), encoding="utf-8")


def _claims(view: ResultsView) -> list[dict]:
    """List the study's claims, each with its verdict, its evidence and its comparisons."""
    checked = view.results.analysis.statements.to_dict("records")
    columns = ["Comparison", "Verdict", "Evidence"]
    return [
        row
        | {"claim": claim.text, "comparisons": pd.DataFrame(row["comparisons"], columns=columns)}
        for claim, row in zip(view.study.claims, checked, strict=True)
        if claim.expected
    ]


def _against_best(results: Results) -> pd.DataFrame:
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
