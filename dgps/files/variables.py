"""From a table's cells to X and y. Whatever is not a plain number needs the user's consent."""

from collections import Counter

import numpy as np

from dgps.files.table import Table, listing, note

MISSING_OPTIONS = ("refuse", "drop", "drop-columns", "impute")
SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "median", "sd"}
EVENTS = {"1", "yes", "y", "true", "t", "event", "dead", "death", "died", "deceased", "case"}
NON_EVENTS = {"0", "no", "n", "false", "f", "censored", "alive", "living", "control"}


def refuse_summary_rows(table: Table) -> None:
    """A last row that is called a total, or that adds up the others, is not an observation."""
    last, above = table.numbers[-1], table.numbers[:-1]
    # Sparse or constant columns add up by chance.
    telling = np.isfinite(last) & (np.count_nonzero(np.nan_to_num(above), axis=0) > 2)
    sums = np.isclose(last, np.nansum(np.where(np.isinf(above), 0, above), axis=0), 1e-3, 0)
    label = (table.words[-1, 0] or "").casefold().rstrip(":")
    named = label in SUMMARIES and table.labels(0).count(table.words[-1, 0]) == 1
    if named or np.count_nonzero(sums & telling) > max(np.count_nonzero(telling) / 2, 1):
        raise ValueError(f"{table.places[-1]} sums up the others and is not data; delete it")


def refuse_stray_cells(table: Table) -> None:
    """Infinities, and words among numbers: encoding or imputing would hide these slips."""
    is_word = table.is_word
    mostly_numbers = is_word.sum(axis=0) <= np.count_nonzero(~np.isnan(table.numbers), axis=0)
    for stray in (is_word & mostly_numbers, np.isinf(table.numbers)):
        if stray.any():
            i, j = divmod(int(stray.argmax()), stray.shape[1])
            others = int(stray.sum()) - 1
            raise ValueError(
                f"column {table.names[j]!r} holds numbers, but {table.places[i]} has "
                f"{table.labels(j)[i]!r}" + (f" (and {others} more cells are amiss)" * (others > 0))
            )


def refuse_text(table: Table) -> None:
    text = np.flatnonzero(table.is_word.any(axis=0))
    if text.size:
        examples = [f"{table.names[j]!r} ({next(filter(None, table.words[:, j]))})" for j in text]
        raise ValueError(
            f"text in column {listing(examples, quoted=False)}; leave it out with `drop`, "
            "or turn it into 0/1 columns with `encode`"
        )


def without_missing(predictors: Table, outcomes: Table, how: str) -> tuple[Table, Table]:
    """Leave out what the user agreed to. A response is never imputed."""
    gaps, unknown = predictors.is_missing, outcomes.is_missing
    if how == "refuse":
        if gaps.any() or unknown.any():
            raise ValueError(
                f"missing values in column {_gaps(outcomes.beside(predictors))}; choose "
                "`missing=drop` (rows), `missing=drop-columns` or `missing=impute`"
            )
        return predictors, outcomes
    lost = unknown.any(axis=1)
    empty = gaps[~lost].all(axis=0)
    if lost.all() or (empty.any() and how != "drop-columns"):
        names = outcomes.names if lost.all() else predictors.names[empty]
        raise ValueError(f"column {listing(names)} has no values")
    if how == "drop":
        lost |= gaps.any(axis=1)
    if lost.all():
        raise ValueError(f"every row has a missing value, in column {_gaps(predictors)}")
    if lost.any():
        places = listing(predictors.places[lost], quoted=False)
        note(f"Left out {lost.sum()} of {lost.size} rows for missing values: {places}.")
        predictors, outcomes = predictors.rows(~lost), outcomes.rows(~lost)
    incomplete = gaps[~lost].any(axis=0)
    if incomplete.any() and how == "drop-columns":
        note(f"Left out for missing values: column {_gaps(predictors)}.")
        predictors = predictors.columns(~incomplete)
    elif incomplete.any():
        note(f"Imputed the median, or the commonest label, in column {_gaps(predictors)}.")
        _impute(predictors, gaps[~lost])
    return predictors, outcomes


def _gaps(table: Table) -> str:
    gaps = table.is_missing
    counts, first = gaps.sum(axis=0), gaps.argmax(axis=0)
    described = (
        f"{table.names[j]!r} ({table.places[first[j]]}{f' and {n - 1} more' * (n > 1)})"
        for j, n in enumerate(counts.tolist())
        if n
    )
    return listing(described, quoted=False)


def _impute(table: Table, gaps: np.ndarray) -> None:
    for j in np.flatnonzero(gaps.any(axis=0)).tolist():
        if any(table.words[:, j]):
            counts = Counter(filter(None, table.labels(j)))
            table.words[gaps[:, j], j] = max(sorted(counts), key=counts.__getitem__)
        else:
            table.numbers[gaps[:, j], j] = np.median(table.numbers[~gaps[:, j], j])


def encoded(table: Table) -> tuple[np.ndarray, list[str]]:
    """Replace each text column by an indicator of every label but the first."""
    text = set(np.flatnonzero(table.is_word.any(axis=0)))
    if not text:
        return table.numbers, list(table.names)
    columns, names, references = [], [], []
    for j, name in enumerate(table.names):
        if j not in text:
            columns.append(table.numbers[:, j])
            names.append(name)
            continue
        levels, codes = np.unique(table.labels(j), return_inverse=True)
        if len(levels) > max(len(codes) / 2, 2):
            raise ValueError(
                f"column {name!r} has {len(levels)} labels in {len(codes)} rows "
                f"({listing(levels, most=3)}), too many to encode; leave it out with `drop`"
            )
        kept = range(1, len(levels)) or [0]  # a lone label stays, as a constant column
        columns += [codes == k for k in kept]
        names += [f"{name}={levels[k]}" for k in kept]
        references.append(f"{name!r} against {str(levels[0])!r}")
    note(f"Encoded as 0/1 columns: {listing(references, quoted=False)}.")
    return np.column_stack(columns).astype(float), names


def response_values(table: Table) -> np.ndarray:
    """Numbers as they are; two labels as 0 and 1."""
    name, labels = table.names[0], table.labels(0)
    if not table.is_word[:, 0].any():
        return table.numbers[:, 0].copy()
    levels = sorted(set(labels), key=lambda label: (label.casefold() in EVENTS, label))
    if len(levels) != 2:
        raise ValueError(
            f"the response {name!r} must hold numbers or two labels, "
            f"but has {len(levels)}: {listing(levels)}"
        )
    note(f"Coded the response {name!r} as 0 for {levels[0]!r} and 1 for {levels[1]!r}.")
    return (np.array(labels) == levels[1]).astype(float)


def survival_values(table: Table) -> np.ndarray:
    """Times, and 1 for an event or 0 for censoring."""
    (time, event), times = table.names, table.numbers[:, 0]
    if not (times >= 0).all():
        i = int((times >= 0).argmin())
        raise ValueError(
            f"the times in column {time!r} must be numbers of at least 0, "
            f"but {table.places[i]} has {table.labels(0)[i]!r}"
        )
    labels = [label.casefold() for label in table.labels(1)]
    levels = set(labels)
    events = {"2"} if levels == {"1", "2"} else levels & EVENTS  # 1 and 2 as in R's survival
    if events != {"2"} and not levels <= EVENTS | NON_EVENTS:
        raise ValueError(
            f"column {event!r} must hold 1 for an event and 0 for censoring, "
            f"but has {listing(sorted(levels))}"
        )
    if not levels <= {"0", "1"}:
        note(f"Took {listing(sorted(events)) or 'nothing'} in column {event!r} as the event.")
    return np.column_stack([times, [label in events for label in labels]])
