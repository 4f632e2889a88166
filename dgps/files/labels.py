"""What labels mean. Nothing here looks at their alphabetical order."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from dgps.files.names import folded
from dgps.files.numbers import as_number
from dgps.files.table import DataTable, listing, note

YES, NO = {"1", "yes", "y", "true", "t"}, {"0", "no", "n", "false", "f"}
EVENTS = YES | {"event", "dead", "death", "died", "deceased", "case"}
NON_EVENTS = NO | {"censored", "alive", "living", "control"}
POSITIVE = EVENTS | {"cases", "positive", "pos", "present", "malignant", "tumor", "tumour"}
POSITIVE |= {"cancer", "disease", "diseased", "sick", "affected", "treated", "exposed"}
NEGATIVE = NON_EVENTS | {"controls", "ctrl", "negative", "neg", "absent", "benign", "normal"}
NEGATIVE |= {"healthy", "none", "placebo", "unaffected", "untreated", "unexposed", "survived"}
CODED = re.compile(r"(\d+) ?[:=].*")  # 1:DECEASED, as cBioPortal writes it
NEGATED = re.compile(r"(no|not|non|healthy|normal)[ _-].*")
GENOTYPE = re.compile(r"([a-z])/?\1")  # AA, Aa and aa differ in nothing but case


def meaning(label: str) -> str:
    """The code of a label that has one, or else the label in small letters."""
    coded = CODED.fullmatch(label)
    return coded[1] if coded else folded(label)


def with_merged_case(table: DataTable, exact: Collection[str]) -> DataTable:
    """Give labels that differ only in letter case or spaces their commonest spelling."""
    changed = {}
    for j in table.text_columns:
        name = table.names[j]
        labels = table.labels(j)
        usual: dict[str, str] = {}
        merged = {
            label: usual.setdefault(folded(label), label)
            for label, _ in Counter(labels).most_common()
        }
        pairs = [f"{old!r} as {new!r}" for old, new in merged.items() if old != new]
        if pairs and name not in exact and not all(GENOTYPE.fullmatch(x) for x in usual if x):
            note(
                f"In column {name!r}, read {listing(pairs, quoted=False)}; "
                f"`keep={name}` keeps them apart."
            )
            changed[j] = [merged[label] for label in labels]
    return table.with_labels(changed)


def ordered_levels(labels: Sequence[str], stated: Sequence[str] = ()) -> list[str]:
    """The distinct labels as they appear. Of two, the second counts as 1."""
    counts = Counter(filter(None, labels))
    if len(counts) != 2:
        return list(counts)
    if counts.keys() <= set(stated):
        return [level for level in dict.fromkeys(stated) if level in counts]
    codes = [as_number(meaning(label)) for label in counts]
    if not np.isnan(codes).any():
        return [label for _, label in sorted(zip(codes, counts, strict=True))]
    return sorted(counts, key=lambda label: (_leaning(label, counts), counts[label]))


def _leaning(label: str, both: Collection[str]) -> int:
    word = meaning(label)
    if word in ("f", "t", "n", "y") and not {meaning(x) for x in both} <= YES | NO:
        return 2 * (word == "t") - (word == "n")  # tumour and normal, but F is female
    is_negated = NEGATED.fullmatch(word) or any(word == f"non{meaning(x)}" for x in both)
    return (word in POSITIVE) - bool(word in NEGATIVE or is_negated)


def chosen_levels(wanted: Sequence[str], levels: Sequence[str], where: str) -> list[str]:
    """The levels that the user names, as typed, in another case, or by their number."""
    chosen = []
    for label in wanted:
        # YAML reads yes and no as truth values.
        synonyms = {"True": YES, "False": NO}.get(label, {folded(label)})
        found = [level for level in levels if level == label] or [
            level
            for level in levels
            if synonyms & {folded(level), meaning(level), folded(level.partition(":")[2])}
            or as_number(level) == as_number(label)
        ]
        if not found:
            raise ValueError(f"{where} never holds {label!r}; its values are {listing(levels)}")
        chosen += found
    return list(dict.fromkeys(chosen))
