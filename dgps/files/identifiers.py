"""Telling the columns that name rows or subjects from the variables."""

import re

import numpy as np

from dgps.files.table import DataTable, listing, note

# What people, pandas and R call a column of row names.
ROW_NAMES = re.compile(
    r"(?i:|(.*[ _.-])?(id|uuid|identifier|barcode)|id[ _.-].*|row[ _.]?names?)"
    r"|.*[a-z]I[Dd]|Unnamed: 0|\.\.\.1"
)
_WHO = "patient|subject|participant|person|individual|respondent|sample|specimen|animal|mouse|donor"
_NUMBER = "id|no|nr|num|number|code|#"
SUBJECTS = re.compile(
    rf"({_WHO}|u?subj|pat|pt|case|record)[ _.-]?({_NUMBER})\.?|{_WHO}|subj|id|mrn|[eifp]id|seqn",
    re.IGNORECASE,
)
QUANTITY = re.compile(r"\W*[\d.,]+([eE][-+]?\d+)?\D*")  # such as $4, 12.5 mg or (3.2)
# With fewer labels than this, a column called "sample" or "site_id" is more likely a factor.
MIN_SUBJECTS = 5


def identifier_columns(
    table: DataTable, names: np.ndarray, candidates: np.ndarray, transposed: bool, grouped: bool
) -> list[int]:
    """The candidates that are left out, with a note on each. `names` has no blanks."""
    found = []
    for j in np.flatnonzero(candidates).tolist():
        own, name = table.names[j], names[j]
        is_subject = bool(SUBJECTS.fullmatch(own))
        announced = is_subject or bool(ROW_NAMES.fullmatch(own) and own) or (j == 0 and not own)
        announced |= transposed and j == 0 and own != "V1"
        if not (announced or (j == 0 and table.is_word[:, 0].any())):
            continue
        if announced and (table.numbers[:, j] > np.floor(table.numbers[:, j])).any():
            continue
        labels = [label for label in table.labels(j) if label]
        if not announced and sum(bool(QUANTITY.fullmatch(x)) for x in labels) >= len(labels) / 2:
            continue
        distinct = len(set(labels))
        keep = f"`keep={name}` makes it one"
        grouping = "" if grouped else f" If such rows belong together, use `groups={name}`."
        if distinct == len(labels) > len(table.places) / 2:
            where = f" in column {name!r}" if own else ""
            hint = f"; {keep}" if own else ""
            note(f"Took {listing(labels, most=2)}{where} as row names, not as a variable{hint}.")
            found.append(j)
        elif is_subject and distinct >= MIN_SUBJECTS and not _are_kinds(own, labels):
            note(
                f"Took column {name!r} as naming subjects, not as a variable; {keep}. "
                f"It has {distinct} values in {len(labels)} rows.{grouping}"
            )
            found.append(j)
        elif announced and own and not np.isnan(table.numbers[:, j]).all():
            note(
                f"Column {name!r} is named like a code, but was read as a quantity. Leave it out "
                f"with `drop={name}`, or read it as labels with `categorical={name}`.{grouping}"
            )
    if candidates[0] and 0 not in found and _counts_rows(table.numbers[:, 0]):
        note(
            f"Column {names[0]!r} counts the rows. If it is no variable, leave it out with `drop`."
        )
    return found


def _are_kinds(name: str, labels: list[str]) -> bool:
    """Whether a column's labels are kinds of thing, and not the names of rows.

    A column called "specimen" may hold blood, urine and so on.
    """
    return bool(re.fullmatch(_WHO, name.casefold())) and not re.search(r"\d", "".join(labels))


def _counts_rows(values: np.ndarray) -> bool:
    return np.array_equal(values, np.arange(len(values)) + 1)
