"""The words of a caption: what an exhibit shows, and from how many replicates."""

import re

import pandas as pd

from bench.compose.schema import View
from bench.prose import counted, listed, statistic_name
from bench.render.view import ResultsView

LISTED_METRICS = 5
# The names that keep their capital within a sentence.
PEOPLE = re.compile(
    "Akaike|Bayes|Bernoulli|Bonferroni|Brier|Cauchy|Cohen|Cox|Euclid|Fisher|Frobenius|Gauss|Gini|"
    "Hamming|Harrell|Huber|Jaccard|Kendall|Kullback|Laplac|Mahalanobis|Mallows|Markov|Matthews|"
    "Monte|Nogueira|Pearson|Poisson|Spearman|Student|Toeplitz|Wald|Weibull|Youden"
)


def sentences(*texts: str) -> str:
    """Join the texts that are not empty, each with its full stop."""
    return " ".join(t if t.endswith((".", "?", "!")) else f"{t}." for t in texts if t)


def within_sentence(label: str) -> str:
    """Take the capital from a label such as "Model error", but not from "FDR" or "Brier score"."""
    if re.match(r"[A-Z][a-z]{2,}( |$)", label) and not PEOPLE.match(label):
        return label[0].lower() + label[1:]
    return label


def replicates(summary: pd.DataFrame) -> str:
    """Count the replicates behind the estimates, as in "90 to 100 replicates"."""
    counts = [count for count in summary["reps"].tolist() if count] or [0]
    most = counted(max(counts), "replicate")
    if min(counts) == max(counts):
        return most
    return f"{min(counts):,} to {most}"


def estimates(summary: pd.DataFrame) -> str:
    """Say what the estimates are, as in "means of 100 replicates"."""
    if summary["reps"].max() == 1:
        return "values of one replicate"
    names = listed(f"{statistic_name(name)}s" for name in summary["statistic"].unique())
    return f"{names} of {replicates(summary)}"


def metric_labels(view: ResultsView, summary: pd.DataFrame, by_name: bool = False) -> list[str]:
    """Label the metrics to open a sentence. Many indices go by their metric's name."""
    has_many = summary["metric"].nunique() > LISTED_METRICS
    column = "name" if by_name or has_many else "metric"
    first, *others = (view.label(column, value) for value in view.values(summary, column))
    return [first, *map(within_sentence, others)]


def metric_names(view: ResultsView, summary: pd.DataFrame, by_name: bool = False) -> str:
    """List the metrics, or the first few of many."""
    labels = metric_labels(view, summary, by_name)
    if len(labels) > LISTED_METRICS:
        named = LISTED_METRICS - 2
        labels[named:] = [f"{len(labels) - named} other metrics"]
    return listed(labels)


def subject(view: ResultsView, summary: pd.DataFrame, by: list[str], metrics: str = "") -> str:
    """Name the metrics and the dimensions that vary, as in "FDR by method and ρ"."""
    text = metrics or metric_names(view, summary, "index" in by)
    methods = summary["method"].unique()
    if len(methods) == 1:
        text += f" for {view.label('method', methods[0])}"
    varying = []
    for name in dict.fromkeys(by):
        if name not in ("", "metric", "name", "statistic") and summary[name].nunique() > 1:
            varying.append(within_sentence(view.heading(name)) or "variable")
    return f"{text} by {listed(varying)}" if varying else text


def scope(view: ResultsView, spec: View, summary: pd.DataFrame) -> str:
    """Say which settings the exhibit is confined to, and what its values are divided by."""
    fixed = []
    for name in view.dimensions(list(spec.where)):
        values = view.values(summary, name)
        is_of_settings = name in view.axes or (name == "setting" and values != ["default"])
        if is_of_settings and len(values) == 1:
            fixed.append(view.label(name, values[0], alone=True))
    settings = f"Settings: {', '.join(fixed)}" if any(fixed) else ""
    return sentences(settings, *_ratios(view, spec, summary))


def _ratios(view: ResultsView, spec: View, summary: pd.DataFrame) -> list[str]:
    if not spec.relative_to:
        return []
    texts = []
    for (method,), part in view.split(summary, ["relative_to"]):
        if not method:
            continue
        divisor = view.label("method", method)
        if spec.ratio == "per_replicate":
            divisor += " within each replicate"
        if len(part) == len(summary):
            texts.append(f"Relative to {divisor}")
        else:
            texts.append(said_of(view, part, f"relative to {divisor}"))
        if not part[["reps", "failures", "undefined"]].any(axis=1).all():
            texts.append(f"There is no ratio where {view.label('method', method)} has no value")
    if summary["undefined"].any():
        texts.append("A ratio to 0 is undefined, and is left out")
    return texts


def said_of(view: ResultsView, summary: pd.DataFrame, words: str) -> str:
    """Say something of each metric of a summary, as in "PSR and FDR are in percent"."""
    labels = metric_labels(view, summary)
    verb = "is" if len(labels) == 1 else "are"
    return f"{listed(labels)} {verb} {words}"


def references(view: ResultsView, summary: pd.DataFrame) -> str:
    """Name the methods that are shown but not ranked, if there are any."""
    methods = [m for m in summary["method"].unique() if m in view.results.analysis.references]
    names = listed(view.label("method", method) for method in methods)
    if len(methods) > 1:
        return f"{names} are references, and are not ranked."
    return names and f"{names} is a reference, and is not ranked."
