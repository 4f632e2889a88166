"""What was done, under the headings of Morris, White and Crowther (2019), for a methods section."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from bench.compose.schema import View
from bench.metrics import packaged_metrics
from bench.plan.checks.targets import first_paragraph
from bench.render.captions import counted, listed, sentences
from bench.render.escape import latex
from bench.render.origin import origin_note
from bench.render.reports.arguments import describe_generator, describe_method, in_symbols
from bench.render.reports.messages import count_failures, has_failures
from bench.render.view import ResultsView, failure_rule
from bench.summarise.design import record_design
from bench.summarise.paired import LEVEL
from bench.summarise.provenance import is_all_recorded

TITLE = "What was done (ADEMP)"
SOURCE = "The headings follow Morris, White and Crowther (2019)."
ERRORS = {
    "mean": "A mean's Monte Carlo standard error is the standard deviation over the replicates, "
    "divided by the square root of their number.",
    "median": "A median's Monte Carlo standard error is that of Maritz and Jarrett (1978).",
    "sd": "A standard deviation's Monte Carlo standard error follows from the fourth moment of "
    "the replicates, by the delta method.",
    "q": "A quantile's Monte Carlo standard error is that of Maritz and Jarrett (1978).",
}
BEST = (
    "Each method's best variant was chosen on the even-numbered replicates, and its performance "
    "was estimated on the others."
)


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
        f"{view.label('method', label)}: {describe_method(arguments)}"
        for label, arguments in design["methods"].items()
    ]
    shared = (
        "In each replicate all methods are fitted to the same data. "
        "Arguments that are not named have their default values."
    )
    return [
        Section("Aims", aim, claims),
        Section("Data-generating mechanisms", *_mechanisms(view, design["dgp"])),
        Section("Targets", _targets(view)),
        Section("Methods", shared, methods),
        Section("Performance measures", "Each is computed once per replicate.", [*_measures(view)]),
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


def _mechanisms(view: ResultsView, generator: dict[str, list[str]]) -> tuple[str, list[str]]:
    text = [*_factors(view)]
    if view.axes:
        seeds = " that have the same seed" if "seed" in view.axes else ""
        text.append(
            f"Settings{seeds} use common random numbers: in a given replicate their data are drawn "
            "from the same random stream. Results are thus correlated across settings, and "
            "independent across replicates. Alternative values below belong to different settings."
        )
    return " ".join(text), describe_generator(generator)


def _factors(view: ResultsView) -> Iterator[str]:
    """Say how the axes of the grid combine. Settings with the same axes form one part."""
    settings = {row["setting"]: row["axes"] for row in view.results.analysis.rows}
    yield f"The study has {counted(len(settings), 'setting')}."
    parts: dict[tuple, list[dict]] = {}
    for axes in filter(None, settings.values()):
        parts.setdefault(tuple(axes), []).append(axes)
    for names, members in parts.items():
        levels = {n: list(dict.fromkeys(view.label(n, m[n]) for m in members)) for n in names}
        full = math.prod(map(len, levels.values()))
        factors = listed(f"{view.heading(n)} ({', '.join(own)})" for n, own in levels.items())
        if len(names) == 1:
            yield f"Varying {factors} gives {counted(len(members), 'setting')}."
        elif full == len(members):
            yield f"The factors {factors} are fully crossed, which gives {full} settings."
        else:
            yield f"The factors {factors} occur in {len(members)} of their {full} combinations."


def _targets(view: ResultsView) -> str:
    needs = {need for _, about in _metrics(view) for need in about["needs"]}
    targets = {
        "truth": "the true model (which predictors have an effect, and how large it is)",
        "test": "the responses of test rows that no method has seen",
    }
    if named := [text for need, text in targets.items() if need in needs]:
        return f"Each fit is judged against {listed(named)}."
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
        yield f"{view.label('name', label)}: {in_symbols(about['definition'])} {side}".strip()


def _precision(view: ResultsView) -> tuple[str, list[str]]:
    study, results = view.study, view.results
    counts = sorted({row["reps"] for row in results.analysis.rows}) or [0]
    reps = f"{counts[0]} to {counts[-1]}" if counts[1:] else counts[0]
    seeds = results.provenance.get("seeds", [results.config.get("seed", 0)])
    text = (
        f"Each method has {reps} replicates in each setting, from seed {listed(map(str, seeds))}."
    )
    if study.target.se:
        text += f" They were added until the standard errors reached {study.target.se}"
        text += f", up to {study.target.max_reps}."
    said = [
        text,
        *dict.fromkeys(ERRORS[name.rstrip("0123456789")] for name in study.statistics),
        *([BEST] if study.best else []),
        f"Methods are compared by paired t tests at {LEVEL:.0%}, on their shared replicates.",
    ]
    largest = view.summary(View()).groupby("name", sort=False)["mcse"].max().dropna()
    items = [f"{error:.2g} for {view.label('name', name)}" for name, error in largest.items()]
    if items:
        said.append(f"The largest standard errors are {listed(items)}.")
    return " ".join(said), []


def _failures(view: ResultsView) -> tuple[str, list[str]]:
    text = (
        "A fit that raises an error, dies or runs out of time is a failure, and so is a NaN or "
        f"infinite value of a measure. {failure_rule(view.study.on_failure)}"
    )
    if not has_failures(view.results):
        return "No fit failed, and every value of every measure was finite.", []
    return text, [
        f"{view.label('method', method)}: {failed} of {fits} fits failed, and {undefined} values "
        "were NaN or infinite"
        for method, (fits, failed, undefined) in count_failures(view.results).items()
    ]


def _software(provenance: dict) -> str:
    if not (records := provenance["records"]):
        return _ran_on("The study", provenance)
    recorded = dict.fromkeys(_ran_on("The recorded cells", origin) for origin in records.values())
    computed = "" if is_all_recorded(provenance["rows"]) else _ran_on("The others", provenance)
    return sentences(origin_note(provenance), *recorded, computed)


def _ran_on(subject: str, origin: dict) -> str:
    versions = listed(f"{name} {version}" for name, version in origin["versions"].items())
    commit = re.sub(r"(?<=[0-9a-f]{12})[0-9a-f]{28}", "", origin["commit"] or "")
    commit = commit and f" The commit of selbench was {commit}."
    return f"{subject} ran on {origin['hardware']['processor']}, with {versions}.{commit}"
