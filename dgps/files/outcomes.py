"""From the response's cells to y."""

import re

import numpy as np

from dgps.files.labels import EVENTS, NO, NON_EVENTS, YES, chosen_levels, meaning, ordered_levels
from dgps.files.table import DataTable, listing, note

# In a column with such a name, 1 or yes says that there was no event.
NO_EVENT = re.compile(r"(?<![a-z])(is)?(censored|cnsr|alive|living|survived|survivor|event.?free)")
# Data sets with these names are coded either way.
EITHER = re.compile(r"(?<![a-z])cens(or(ing|ship)?)?(?![a-z])")


def response_values(table: DataTable, positive: list[str]) -> np.ndarray:
    """Read the response: numbers as they are, and two classes as 0 and 1."""
    name = table.names[0]
    if not positive and not table.is_word.any():
        return table.numbers[:, 0].copy()
    labels = table.labels(0)
    levels = ordered_levels(labels, table.levels.get(name, ()))
    if not positive and len(levels) != 2:
        raise ValueError(
            f"the response {name!r} must hold numbers or two labels, but has {len(levels)}: "
            f"{listing(levels)}; `positive` names the labels to set against all the others"
        )
    ones = chosen_levels(positive, levels, f"the response {name!r}") or levels[1:]
    zeros = [level for level in levels if level not in ones]
    other = "" if positive else f"; `positive={zeros[0]}` reverses that"
    note(
        f"Coded the response {name!r} as 0 for {listing(zeros) or 'nothing'} "
        f"and 1 for {listing(ones)}{other}."
    )
    return np.isin(labels, ones).astype(float)


def survival_values(table: DataTable, event_value: list[str]) -> np.ndarray:
    """Read the times, and code each as 1 for an event or 0 for censoring."""
    (time, event), times = table.names, table.numbers[:, 0]
    if not (times >= 0).all():
        i = int((times >= 0).argmin())
        raise ValueError(
            f"the times in column {time!r} must be numbers of at least 0, "
            f"but {table.places[i]} has {table.labels(0)[i]!r}"
        )
    labels = table.labels(1)
    levels = ordered_levels(labels)
    events = chosen_levels(event_value, levels, f"column {event!r}") or _events(levels, event)
    censored = [level for level in levels if level not in events]
    is_doubtful = not event_value and EITHER.search(_in_words(event))
    if event_value or is_doubtful or not set(levels) <= {"0", "1"}:
        message = (
            f"Took {listing(events) or 'nothing'} in column {event!r} as the event, and "
            f"{listing(censored) or 'nothing'} as censored"
        )
        if is_doubtful:
            message = f"Warning: {message}, though its name may mean the opposite"
        if not event_value:
            message += "; `event_value` names another"
        note(f"{message}.")
    return np.column_stack([times, np.isin(labels, events)])


def _events(levels: list[str], name: str) -> list[str]:
    meanings = {meaning(level) for level in levels}
    is_one_two = meanings == {"1", "2"}  # as in R's survival
    if not is_one_two and not meanings <= EVENTS | NON_EVENTS:
        raise ValueError(
            f"column {name!r} must hold 1 for an event and 0 for censoring, but has "
            f"{listing(levels)}; name the event with `event_value`, and the rest count as censored"
        )
    is_bare = {level.casefold() for level in levels} <= YES | NO | {"2"}
    if is_bare and NO_EVENT.search(_in_words(name)):
        raise ValueError(
            f"the name of column {name!r} suggests that it marks censoring, not events; "
            f"say which value is the event: {' or '.join(f'`event_value={x}`' for x in levels)}"
        )
    events = {"2"} if is_one_two else EVENTS
    return [level for level in levels if meaning(level) in events]


def _in_words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
