"""What was done, under the headings of Morris, White and Crowther (2019), for a methods section."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from bench.compose.schema import View
from bench.metrics import packaged_metrics
from bench.plan.checks.targets import first_paragraph
from bench.render.escape import latex
from bench.render.reports.messages import count_failures
from bench.render.view import ResultsView, failure_rule
from bench.summarise.design import record_design
from bench.summarise.paired import LEVEL

TITLE = "What was done (ADEMP)"
SOURCE = "The headings follow Morris, White and Crowther (2019)."
ERRORS = {
    "mean": "A mean's Monte Carlo standard error is s / sqrt(R), with s the standard deviation "
    "over its R replicates.",
    "median": "A median's Monte Carlo standard error is that of Maritz and Jarrett (1978).",
}


@dataclass(frozen=True)
class Section:
    heading: str
    text: str
    items: list[str] = field(default_factory=list)


def describe(view: ResultsView) -> list[Section]:
    study, design = view.study, _design(view)
    aim = f"{study.title.rstrip('.')}." if study.title else "To compare the methods below."
    if study.paper.citation:
        aim += f" It follows {study.paper.citation.rstrip('.')}."
    if claims := [claim.text for claim in study.claims if claim.expected]:
        aim += " It tests these claims."
    methods = [
        f"{view.label('method', label)}: {'; '.join(_arguments(arguments))}"
        for label, arguments in design["methods"].items()
    ]
    defaults = "Arguments that are not named have their defaults."
    return [
        Section("Aims", aim, claims),
        Section("Data-generating mechanisms", " ".join(_factors(view)), _arguments(design["dgp"])),
        Section("Targets", _targets(view)),
        Section("Methods", f"In each replicate all methods get the same data. {defaults}", methods),
        Section("Performance measures", "Each is taken once a replicate.", list(_measures(view))),
        Section("Replicates and Monte Carlo error", *_precision(view)),
        Section("Failures", *_failures(view)),
        Section("Software", _software(view.results.provenance)),
    ]


def to_latex(sections: list[Section]) -> str:
    """Write paragraphs for a section of one's own. They need no package."""
    lines = [f"% {SOURCE}"]
    for section in sections:
        lines += ["", rf"\paragraph{{{section.heading}.}}", latex(section.text)]
        if items := [rf"\item {latex(item)}" for item in section.items]:
            lines += [r"\begin{itemize}\raggedright", *items, r"\end{itemize}"]
    return "\n".join(lines) + "\n"


def _design(view: ResultsView) -> dict[str, Any]:
    """Get the record of the settings, or make one from the config of a run that has none."""
    if design := view.results.provenance.get("design"):
        return design
    config = view.results.config
    given = config.get("methods") or {}
    methods = {row["method"]: given.get(row["method"]) for row in view.results.analysis.rows}
    unknown = "set by the grid"
    return record_design(
        ([(config.get("dgp", unknown), {k: v or unknown for k, v in methods.items()})]), {}
    )


def _arguments(found: dict[str, list[str]]) -> list[str]:
    return [" = ".join(filter(None, [key, ", ".join(values)])) for key, values in found.items()]


def _factors(view: ResultsView) -> Iterator[str]:
    """Say how the axes of the grid combine. Settings with the same axes form one part."""
    settings = {row["setting"]: row["axes"] for row in view.results.analysis.rows}
    yield f"The study has {len(settings)} {'setting' if len(settings) == 1 else 'settings'}."
    parts: dict[tuple, list[dict]] = {}
    for axes in filter(None, settings.values()):
        parts.setdefault(tuple(axes), []).append(axes)
    for names, members in parts.items():
        levels = {n: list(dict.fromkeys(view.label(n, m[n]) for m in members)) for n in names}
        full = math.prod(map(len, levels.values()))
        factors = _and(f"{view.heading(n)} ({', '.join(own)})" for n, own in levels.items())
        if len(names) == 1:
            yield f"One factor, {factors}, gives {len(members)}."
        elif full == len(members):
            yield f"The factors {factors} are fully crossed, which gives {full}."
        else:
            yield f"The factors {factors} occur in {len(members)} of their {full} combinations."
    yield "The generator has the arguments below."
    if parts:
        yield "Where several values stand, they vary by setting."


def _targets(view: ResultsView) -> str:
    needs = {need for _, about in _metrics(view) for need in about["needs"]}
    targets = {
        "truth": "the true model (which predictors have an effect, and how large it is)",
        "test": "the responses of test rows that no method has seen",
    }
    if named := [text for need, text in targets.items() if need in needs]:
        return f"Each fit is judged against {_and(named)}."
    return "The targets are the properties of the fits that the measures below name."


def _metrics(view: ResultsView) -> Iterator[tuple[str, dict]]:
    """List the metrics' records. A packaged one that lacks a definition gets its present one."""
    for label, about in view.results.provenance["metrics"].items():
        function = packaged_metrics().get(label)
        is_packaged = function is not None and function.title == about["title"]
        definition = first_paragraph(function) if is_packaged else ""
        needs = function.needs if function and is_packaged else ()
        yield label, {"definition": definition, "needs": needs} | about


def _measures(view: ResultsView) -> Iterator[str]:
    for label, about in _metrics(view):
        side = f"{about['better'].title()} is better." if about["better"] else ""
        yield f"{view.label('name', label)}: {about['definition']} {side}".strip()


def _precision(view: ResultsView) -> tuple[str, list[str]]:
    study, results = view.study, view.results
    counts = sorted({row["reps"] for row in results.analysis.rows}) or [0]
    reps = f"{counts[0]} to {counts[-1]}" if counts[1:] else counts[0]
    seeds = results.provenance.get("seeds", [results.config.get("seed", 0)])
    text = f"Each method has {reps} replicates in each setting, from seed {_and(map(str, seeds))}."
    if study.target.se:
        text += f" They were added until the standard errors reached {study.target.se}"
        text += f", up to {study.target.max_reps}."
    sentences = [
        text,
        *(ERRORS[statistic] for statistic in study.statistics),
        f"Methods are compared by paired t tests at {LEVEL:.0%}, on their shared replicates.",
    ]
    largest = view.summary(View()).groupby("name", sort=False)["mcse"].max().dropna()
    items = [f"{view.label('name', name)}: {error:.2g}" for name, error in largest.items()]
    if items:
        sentences.append("These are the largest standard errors.")
    return " ".join(sentences), items


def _failures(view: ResultsView) -> tuple[str, list[str]]:
    text = (
        "A fit that raises an error, dies or runs out of time is a failure, and so is a NaN or "
        f"infinite value of a measure. {failure_rule(view.study.on_failure)}"
    )
    return text, [
        f"{view.label('method', method)}: {failed} of {fits} fits failed, and {undefined} values "
        "were NaN or infinite"
        for method, (fits, failed, undefined) in count_failures(view.results).items()
    ]


def _software(provenance: dict) -> str:
    versions = _and(f"{name} {version}" for name, version in provenance["versions"].items())
    commit = f" selbench was at commit {provenance['commit']}." if provenance["commit"] else ""
    return f"The study ran on {provenance['hardware']['processor']}, with {versions}.{commit}"


def _and(items: Iterable[str]) -> str:
    *first, last = [*items] or [""]
    return f"{', '.join(first)} and {last}" if first else last
