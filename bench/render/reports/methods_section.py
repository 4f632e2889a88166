"""What was done, under the headings of Morris, White and Crowther (2019), for a methods section."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from bench.compose.schema import View
from bench.metrics import packaged_metrics
from bench.plan.checks.targets import first_paragraph
from bench.prose import counted, listed, statistic_name
from bench.render.captions import sentences
from bench.render.origin import origin_note, origin_of
from bench.render.reports.arguments import SETTINGS, Arguments, released_arguments, scoped_table
from bench.render.reports.messages import count_failures, has_failures
from bench.render.reports.scope import Scopes
from bench.render.reports.sections import Section
from bench.render.view import ResultsView, failure_rule
from bench.summarise.design import Parts
from bench.summarise.provenance import MetricRecord, Provenance, is_all_recorded
from bench.summarise.significance import ALPHA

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
DRAWN = (
    "The data are drawn as follows. A setting has the arguments of every row that covers it. "
    "Defaults are included, and None is left out. In selbench's classes, columns count from 0."
)
FITTED = (
    "The methods have these arguments. Defaults are included, even where other arguments leave "
    "them no effect, and None is left out."
)
POOLED = "A method with _pooled_ = True is fitted to the training and any validation rows together."
NOT_KEPT = "The arguments were not kept with these results, and follow from config.yaml."
CLASSES = "The classes above are documented as follows."
MERGED = (
    "The release that made this run kept only the values that the study gave to each argument in "
    "at least one setting. Defaults are left out, and config.yaml says which setting has which."
)


def describe(view: ResultsView) -> list[Section]:
    generators, methods = _tables_of_arguments(view)
    lacking = "" if generators else NOT_KEPT
    settings = sentences(*_settings(view), lacking)
    same_data = sentences("In a replicate of a setting, all methods get the same sample", lacking)
    if not view.results.provenance.get("arguments"):
        same_data += " Any departures from the methods' published forms were not noted."
    return [
        _aims(view),
        Section("Data-generating mechanisms", settings, tables=generators),
        Section("Targets", _targets(view)),
        Section("Methods", same_data, tables=methods | _departures(view)),
        Section("Performance measures", _measuring(view), list(_measures(view))),
        _precision(view),
        _failures(view),
        Section("Software", _software(view.results.provenance)),
    ]


def _aims(view: ResultsView) -> Section:
    study = view.study
    aim = sentences(study.title or "To compare the methods below")
    if study.paper.citation:
        aim += f" The study is based on {study.paper.citation.rstrip('.')}."
    claims = [claim.text for claim in study.claims if claim.expected]
    if claims:
        aim += " It examines these claims."
    return Section("Aims", aim, claims)


def _tables_of_arguments(view: ResultsView) -> tuple[dict, dict]:
    """Give the tables of the generators and of the methods, as far as the run has kept them."""
    provenance = view.results.provenance
    released = provenance.get("design")
    if released:
        generators = released_arguments({"generator": released["dgp"]})
        return {MERGED: generators}, {MERGED: released_arguments(released["methods"])}
    design = provenance.get("arguments")
    if not (design and design["rows"]):
        return {}, {}

    arguments = Arguments(design, provenance["rows"], view)
    is_pooled = any(parts[""].get("_pooled_") == "True" for parts in design["methods"])
    fitted = sentences(FITTED, POOLED if is_pooled else "")

    def documented(configs: list[Parts]) -> dict[str, pd.DataFrame]:
        classes = arguments.classes(configs)
        return {CLASSES: classes} if len(classes) else {}

    return (
        {DRAWN: arguments.generators()} | documented(design["generators"]),
        {fitted: arguments.methods()} | documented(design["methods"]),
    )


def _settings(view: ResultsView) -> Iterator[str]:
    """Say how the factors of the grid combine. Settings with the same factors form one part."""
    provenance = view.results.provenance
    settings = {row["setting"]: row["axes"] for row in provenance["rows"]}
    yield f"The results are for {counted(len(settings), 'setting')}."
    parts: dict[tuple, list[dict]] = {}
    for axes in filter(None, settings.values()):
        parts.setdefault(tuple(axes), []).append(axes)
    for names, members in parts.items():
        levels = {
            name: [view.label(name, level) for level in dict.fromkeys(m[name] for m in members)]
            for name in names
        }
        full = math.prod(map(len, levels.values()))
        factors = listed(f"{view.heading(name)} ({', '.join(own)})" for name, own in levels.items())
        count = counted(len(members), "setting")
        if len(names) == 1:
            yield f"The factor {factors} gives {count}."
        elif full == len(members):
            yield f"The factors {factors} are fully crossed, which gives {count}."
        else:
            yield f"The factors {factors} occur in {len(members)} of their {full} combinations."
    if provenance["skipped"]:
        yield f"The run had to skip {listed(provenance['skipped'])}."
    if len(settings) > 1:
        yield (
            "Settings with the same seed use common random numbers, so their results may be "
            "correlated."
        )


def _targets(view: ResultsView) -> str:
    needs = {need for about in _metrics(view).values() for need in about["needs"]}
    targets = {"truth": "the true model", "test": "the responses of test rows"}
    named = [text for need, text in targets.items() if need in needs]
    if not named:
        return "The targets are the properties of the fits that the measures below name."
    return f"Fits are judged against {listed(named)}, as the measures below define."


def _departures(view: ResultsView) -> dict[str, pd.DataFrame]:
    rows = view.results.provenance["rows"]
    settings_of: dict[tuple[str, str], list[str]] = {}
    for row in rows:
        for departure in row.get("departures", ()):
            settings_of.setdefault((row["method"], departure), []).append(row["setting"])
    if not settings_of:
        return {}
    order = {method: k for k, method in enumerate(view.methods)}
    scopes = Scopes(rows, view)
    lines = [
        (view.label("method", method), scope, sentences(departure))
        for method, departure in sorted(settings_of, key=lambda key: order[key[0]])
        for scope in scopes.name(settings_of[method, departure])
    ]
    table = scoped_table(lines, ["Method", SETTINGS, "Departure"])
    return {"These methods were run with departures from their published forms.": table}


def _metrics(view: ResultsView) -> dict[str, MetricRecord]:
    """Give the metrics' records. A packaged one that lacks a definition gets its present one."""
    records = {}
    for label, about in view.results.provenance["metrics"].items():
        present: Any = {"definition": "", "needs": ()}
        function = packaged_metrics().get(label)
        if function is not None and function.title == about["title"]:
            present = {"definition": first_paragraph(function), "needs": function.needs}
        records[label] = present | about
    return records


def _measuring(view: ResultsView) -> str:
    text = "The fits are measured as follows."
    if view.summary(View())["index"].isin(["true", "false"]).any():
        text += " With [true] or [false], a measure is its mean over those columns in a replicate."
    return text


def _measures(view: ResultsView) -> Iterator[str]:
    total = len({row["setting"] for row in view.results.provenance["rows"]})
    measured_in = view.summary(View()).groupby("name")["setting"].nunique()
    for label, about in _metrics(view).items():
        said = [about["definition"]]
        if about["better"]:
            said.append(f"{about['better'].title()} is better")
        if about.get("mean_only"):
            said.append("It is computed from all replicates together")
        count = measured_in.get(label, 0)
        if count < total:
            said.append(f"It has values in {count:,} of {counted(total, 'setting')}")
        yield f"{view.label('name', label)}: {sentences(*said)}"


def _precision(view: ResultsView) -> Section:
    results = view.results
    counts = {row["reps"] for row in results.provenance["rows"]} or {0}
    tables = {}
    if len(counts) == 1:
        said = [f"Each method has {counted(max(counts), 'replicate')} in each of its settings"]
    else:
        said = [f"A method has {min(counts):,} to {max(counts):,} replicates in a setting"]
        tables["The numbers of replicates are these."] = _replicates(view)
    seeds = results.provenance.get("seeds", [results.config.get("seed", 0)])
    subject = "The seed is" if len(seeds) == 1 else "The seeds are"
    said.append(f"{subject} {listed(map(str, seeds))}")
    said += _target(view)
    said += dict.fromkeys(ERRORS[name.rstrip("0123456789")] for name in _statistics(view))
    if view.study.best:
        said.append(BEST)
    said += _comparisons(view)
    said += _largest_errors(view)
    return Section("Replicates and Monte Carlo error", sentences(*said), tables=tables)


def _replicates(view: ResultsView) -> pd.DataFrame:
    """Tabulate the numbers of replicates, with one row for methods that have the same."""
    rows = view.results.provenance["rows"]
    settings_of: dict[tuple[int, str], list[str]] = {}
    for row in rows:
        settings_of.setdefault((row["reps"], row["method"]), []).append(row["setting"])
    methods_of: dict[tuple[int, tuple], list[str]] = {}
    for (reps, method), settings in settings_of.items():
        methods_of.setdefault((reps, tuple(settings)), []).append(view.label("method", method))
    scopes = Scopes(rows, view)
    lines = [
        (f"{reps:,}", scope, listed(methods))
        for (reps, settings), methods in methods_of.items()
        for scope in scopes.name(settings)
    ]
    return scoped_table(lines, ["Replicates", SETTINGS, "Methods"])


def _target(view: ResultsView) -> Iterator[str]:
    """Say what standard error the replicates were to reach, and whether they did."""
    target = view.study.target
    if not target.se:
        return
    measures = listed(view.label("name", name) for name in target.metrics)
    yield (
        f"The aim was a standard error of at most {target.se:g} for "
        f"{measures or 'every measure that is no timing'}, and replicates were added where it was "
        f"missed, up to {target.max_reps:,}"
    )
    rows = view.results.provenance["rows"]
    settings = {row["setting"] for row in rows}
    missed = {row["setting"] for row in rows if row["misses_target"]}
    if not missed:
        yield "The aim was met"
    elif len(settings) == 1:
        yield "The aim was not met"
    else:
        yield f"The aim was not met in {len(missed):,} of {len(settings):,} settings"


def _statistics(view: ResultsView) -> list[str]:
    """List the statistics of the study, and those that its tables and figures name."""
    study = view.study
    names = [*study.statistics, *view.summary(View())["statistic"].unique()]
    names += [spec.statistic for spec in (*study.tables, *study.figures) if spec.statistic]
    for table in study.tables:
        by_metric: Any = table.statistics
        if not isinstance(by_metric, dict):
            by_metric = {"": by_metric}
        for own in by_metric.values():
            names += [own] if isinstance(own, str) else own
    return names


def _comparisons(view: ResultsView) -> Iterator[str]:
    analysis = view.results.analysis
    for statistic in analysis.contest["statistic"].unique():
        resampled = "" if statistic == "mean" else ", with errors from resampling the replicates"
        yield (
            f"The methods' {statistic_name(statistic)}s are compared on their shared replicates, "
            f"by paired t tests at {ALPHA:.0%}{resampled}"
        )
    references = [view.label("method", m) for m in view.methods if m in analysis.references]
    if references:
        yield f"The rankings leave out {listed(references)}"


def _largest_errors(view: ResultsView) -> Iterator[str]:
    summary = view.summary(View()).dropna(subset="mcse")
    for statistic, own in summary.groupby("statistic", sort=False):
        largest = own.groupby("name", sort=False)["mcse"].max()
        errors = listed(f"{error:.2g} for {view.label('name', n)}" for n, error in largest.items())
        yield f"The largest standard error of a {statistic_name(str(statistic))} is {errors}"


def _failures(view: ResultsView) -> Section:
    if not has_failures(view.results):
        return Section("Failures", "No fit failed, and every value of every measure was finite.")
    text = (
        "A fit that raises an error, dies or runs out of time is a failure, and so is a NaN or "
        f"infinite value of a measure. {failure_rule(view.study.on_failure)}"
    )
    items = [
        f"{view.label('method', method)}: {failed} of {fits} fits failed, and {undefined} values "
        "were NaN or infinite"
        for method, (fits, failed, undefined) in count_failures(view.results).items()
    ]
    return Section("Failures", text, items)


def _software(provenance: Provenance) -> str:
    origins = [origin_of(row, provenance) for row in provenance["rows"] if "recorded" in row]
    if not origins:
        return _ran_on("The study", provenance)
    said = [origin_note(provenance)]
    said += dict.fromkeys(_ran_on("Recorded cells", origin) for origin in origins)
    if not is_all_recorded(provenance["rows"]):
        said.append(_ran_on("The others", provenance))
    return sentences(*said)


def _ran_on(subject: str, origin: Mapping[str, Any]) -> str:
    versions = listed(f"{name} {version}" for name, version in origin["versions"].items())
    text = f"{subject} ran on {origin['hardware']['processor']}, with {versions}."
    if origin["commit"]:
        commit = re.sub(r"(?<=[0-9a-f]{12})[0-9a-f]{28}", "", origin["commit"])
        text += f" The commit of selbench was {commit}."
    return text
