"""Write a run's CSV files, tables, figures and report."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd
from omegaconf import OmegaConf

from bench.plan.arguments import AS_PUBLISHED
from bench.plan.checks.views import check_exhibits
from bench.prose import listed
from bench.render.escape import write_csv
from bench.render.figures.save import write_figures
from bench.render.left_out import empty_exhibits
from bench.render.origin import origin_note
from bench.render.reports import messages, methods_section, sections
from bench.render.reports.evidence import LEVELS, PRINTED_VALUES, evidence
from bench.render.reports.exhibits import Exhibit, arrange, write_tables
from bench.render.reports.findings import extent, findings
from bench.render.reports.pages import embedded, embedded_if_small, write_page
from bench.render.results import Results
from bench.render.tables.build import named_tables
from bench.render.view import ResultsView
from bench.summarise.claims import FAILS
from bench.summarise.compare import DIFFERS
from bench.summarise.results import Frames

# So many claims are among the findings, those that fail first.
LEADING_CLAIMS = 5
MOST_NAMED = 8
COMPARISON_COLUMNS = ["Comparison", "Verdict", "Evidence"]
SWITCH = (
    "To run a method as published, give it the argument as_published: true. As a key of the "
    "study, that sets the argument of each method that takes it and does not set it itself."
)


def write_files(results: Results, folder: Path) -> list[Exhibit]:
    """Write all that follows from the replicates, and give the report's tables and figures."""
    _write_frames(results, folder)
    check_exhibits(results.analysis.study)  # config.yaml may have been edited since the run
    view = results.view
    tables = results.tables
    problems = write_tables(tables, folder / "tables")
    drawings = write_figures(view, folder / "figures", results.runs_code)
    problems += [warning for drawing in drawings for warning in drawing.warnings]
    problems = list(dict.fromkeys(problems))
    for problem in problems:
        warnings.warn(problem, stacklevel=2)

    methods: dict[str, Any] = {
        "methods_title": sections.TITLE,
        "methods_source": sections.SOURCE,
        "sections": methods_section.describe(view),
    }
    write_page("methods.md", folder / "ademp.md", hashes="#", **methods)
    (folder / "ademp.tex").write_text(sections.to_latex(methods["sections"]), encoding="utf-8")

    figures = [drawing for drawing in drawings if drawing.formats]
    exhibits = arrange(tables, figures, {spec.name for spec in named_tables(view)})
    config = {key: item for key, item in results.config.items() if key != "objects"}
    content = {
        **methods,
        **_findings(view),
        "study": view.study,
        "provenance": results.provenance,
        "origin": origin_note(results.provenance),
        "has_failures": messages.has_failures(results),
        "failures_tally": messages.failures_tally(results),
        "failures": list(messages.failure_groups(results)),
        "warnings": [*_warnings(results), *empty_exhibits(view, tables), *problems],
        "exhibits": exhibits,
        "images": {f.name: embedded(folder / "figures" / f"{f.name}.png") for f in figures},
        "copy_of": lambda path: embedded_if_small(folder / path),
        "config": OmegaConf.to_yaml(config | {"out": None}),
    }
    write_page("report.html", folder / "report.html", **content)
    write_page("report.md", folder / "README.md", **content)
    return exhibits


def _write_frames(results: Frames, folder: Path) -> None:
    for name in ("summary", "paired", "standings", "comparison", "claims"):
        write_csv(getattr(results, name), folder / f"{name}.csv")
    if len(results.control):
        write_csv(results.control, folder / "control.csv")
    if results.analysis.variants.axes:
        write_csv(results.variants, folder / "variants.csv")
    if results.analysis.study.best:
        write_csv(results.best, folder / "best.csv")


def _warnings(results: Frames) -> list[str]:
    """List the run's warnings, but for those that are among the findings."""
    exceeded = set(messages.exceeded_levels(results))
    return [line for line in messages.run_warnings(results) if line not in exceeded]


def _findings(view: ResultsView) -> dict[str, Any]:
    """Give the report's findings, and the evidence that they link to."""
    results = view.results
    claims = _claims(view)
    comparison = messages.comparison_text(results.comparison)
    verdict_tables = {}
    if len(comparison):
        verdict_tables[PRINTED_VALUES] = "published values"
    if len(results.control):
        verdict_tables[LEVELS] = "levels"
    if claims:
        verdict_tables["claims"] = "claims"
    return {
        "extent": extent(view),
        "tallies": messages.tallies(results),
        "verdict_tables": verdict_tables,
        "claims": claims,
        "leading_claims": sorted(claims, key=lambda c: c["verdict"] != FAILS)[:LEADING_CLAIMS],
        "findings": list(findings(view)),
        "differing": comparison[comparison["Verdict"] == DIFFERS],
        "evidence": list(evidence(view)),
        "departing": _departing(view),
        "how_to_switch_off": SWITCH if _has_switch(results) else "",
    }


def _claims(view: ResultsView) -> list[dict]:
    """List the study's claims, each with its verdict, its evidence and its comparisons."""
    statements = view.results.analysis.statements.itertuples()
    claims: list[dict] = []
    for claim, row in zip(view.study.claims, statements, strict=True):
        if not claim.expected:
            continue
        was_tested = bool(row.comparisons)
        claims.append(
            {
                "anchor": f"claim-{len(claims) + 1}",
                "claim": claim.text,
                "verdict": row.verdict,
                "scope": f"Tested on the {messages.claim_scope(row)}." if was_tested else "",
                "evidence": row.evidence,
                "comparisons": pd.DataFrame(row.comparisons, columns=COMPARISON_COLUMNS),
            }
        )
    return claims


def _departing(view: ResultsView) -> str:
    """Name the methods that do not run as their papers describe them."""
    departing = {row["method"] for row in view.results.provenance["rows"] if row.get("departures")}
    names = [view.label("method", method) for method in view.methods if method in departing]
    if not names:
        return ""
    if len(names) == 1:
        return f"{names[0]} departs from its published form."
    return f"{listed(names, most=MOST_NAMED)} depart from their published forms."


def _has_switch(results: Frames) -> bool:
    """Say whether a method with departures takes `as_published`. A user's own need not."""
    design = results.provenance.get("arguments")
    if not design:
        return False
    for row, (_, method) in zip(results.provenance["rows"], design["rows"], strict=True):
        parts = design["methods"][method].values()
        if row.get("departures") and any(AS_PUBLISHED in arguments for arguments in parts):
            return True
    return False
