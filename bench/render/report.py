"""Write a run's CSV files, tables, figures and report."""

import warnings
from pathlib import Path

from omegaconf import OmegaConf

from bench.render.escape import markdown, write_csv
from bench.render.figures import draw_figures
from bench.render.findings import comparison_text, failure_groups, remarks, verdicts
from bench.render.html import embedded, write_page
from bench.render.scene import Scene
from bench.render.style import figure_style, save_figure
from bench.render.tables import build_tables
from bench.render.typeset import Table
from bench.summarise.compare import DIFFERS
from bench.summarise.results import Results

MAX_PAIRS_SHOWN = 500


def write_files(results: Results, folder: Path) -> None:
    for name in ("summary", "paired", "comparison", "claims"):
        write_csv(getattr(results, name), folder / f"{name}.csv")
    scene = Scene(results)
    tables = build_tables(scene)
    _write_tables(tables, folder / "tables")
    comparison = comparison_text(results.comparison)
    figures = _write_figures(scene, folder / "figures")
    _write_readme(scene, tables, figures, folder / "README.md")
    write_page(
        "report.html",
        folder / "report.html",
        study=scene.study,
        provenance=results.provenance,
        verdicts=verdicts(results),
        remarks=list(remarks(results)),
        failures=list(failure_groups(results)),
        claims=results.claims,
        tables=tables,
        figures=[(caption, embedded(folder / "figures" / f"{n}.png")) for n, caption in figures],
        comparison=comparison,
        differing=comparison[comparison["Verdict"] == DIFFERS],
        paired=_against_best(results),
        config=OmegaConf.to_yaml(results.config | {"out": None}),
    )


def _write_tables(tables: list[Table], folder: Path) -> None:
    folder.mkdir()
    names: list[str] = []
    for table in tables:
        name = _unused(table.name, names)
        write_csv(table.to_frame(), folder / f"{name}.csv")
        for stem, with_paper in [(name, False), *[(f"{name}_vs_paper", True)] * table.has_paper]:
            (folder / f"{stem}.md").write_text(table.to_markdown(with_paper), encoding="utf-8")
            (folder / f"{stem}.tex").write_text(table.to_latex(with_paper), encoding="utf-8")


def _write_figures(scene: Scene, folder: Path) -> list[tuple[str, str]]:
    """Returns each figure's name and caption."""
    folder.mkdir()
    figures, names = [], list[str]()
    with figure_style(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # such as for a letter that the font lacks
        for drawing in draw_figures(scene):
            name = _unused(drawing.name, names)
            save_figure(drawing.figure, folder / name)
            figures.append((name, drawing.caption))
    return figures


def _write_readme(
    scene: Scene, tables: list[Table], figures: list[tuple[str, str]], file: Path
) -> None:
    """The report in Markdown, which a git host shows for the folder."""
    results, study = scene.results, scene.study
    claims = [f"{c.claim}: {c.verdict} ({c.evidence})" for c in results.claims.itertuples()]
    parts = [
        f"# {markdown(': '.join(filter(None, [study.name, study.title])))}",
        markdown(study.paper.citation),
        " ".join(verdicts(results)),
        "\n".join(f"- {markdown(line)}" for line in [*claims, *remarks(results)]),
        *(f"![{name}](figures/{name}.png)\n\n{markdown(caption)}" for name, caption in figures),
        *(table.to_markdown(table.has_paper).strip() for table in tables),
        "## Protocol" if study.notes else "",
        "\n".join(f"- {markdown(note)}" for note in study.notes),
    ]
    file.write_text("\n\n".join(filter(None, parts)) + "\n", encoding="utf-8")


def _unused(name: str, used: list[str]) -> str:
    used.append(name.lower())
    return name if (times := used.count(name.lower())) == 1 else f"{name}_{times}"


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
