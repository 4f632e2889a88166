"""What the user says about a file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from dgps.files.table import listing

CHOICES = {
    "missing": ("refuse", "drop", "drop-columns", "impute"),
    "summary_rows": ("refuse", "drop", "keep"),
}
# The options that name a column which describes the rows.
DESCRIBING = ("groups", "weights", "exposure", "strata", "entry")
NAMES = ("response", "event", "sheet", *DESCRIBING)
LISTS = ("drop", "keep", "categorical", "positive", "event_value", "na_values", "not_missing")


@dataclass(frozen=True)
class Options:
    """The arguments of `read_dataset`, with every name and label as text."""

    response: str | None
    event: str | None
    groups: str | None
    weights: str | None
    exposure: str | None
    strata: str | None
    entry: str | None
    sheet: str | None
    drop: list[str]
    keep: list[str]
    categorical: list[str]
    positive: list[str]
    event_value: list[str]
    na_values: list[str]
    not_missing: list[str]
    missing: str
    summary_rows: str
    transpose: bool
    encode: bool
    header: bool | None
    encoding: str | None
    decimal: str | None

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        # YAML reads a name such as 2024 as a number.
        given |= {key: None if given[key] is None else str(given[key]) for key in NAMES}
        given |= {key: _texts(given[key]) for key in LISTS}
        return cls(**given)

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            if (value := getattr(self, option)) not in choices:
                raise ValueError(f"{option} must be {listing(choices)}, not {value!r}")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {self.decimal!r}")
        for option in ("transpose", "encode", "header"):
            value = getattr(self, option)
            if not isinstance(value, bool) and (option, value) != ("header", None):
                hint = "; `categorical` names single columns" if option == "encode" else ""
                raise ValueError(f"{option} must be true or false, not {value!r}{hint}")
        if self.event is not None and self.response is None:
            raise ValueError("event needs a response, the column of survival times")
        if self.entry is not None and self.event is None:
            raise ValueError("`entry` needs survival times; name the column of events with `event`")
        if self.event_value and self.event is None:
            raise ValueError("`event_value` needs `event`, the column that holds it")
        if self.positive and (self.response is None or self.event is not None):
            raise ValueError(
                "`positive` needs a response of classes; for survival times use `event_value`"
            )

    @property
    def outcomes(self) -> list[str]:
        return [name for name in (self.response, self.event) if name is not None]

    @property
    def described(self) -> dict[str, str]:
        """The columns that describe the rows, by the option that names each."""
        return {key: name for key in DESCRIBING if (name := getattr(self, key)) is not None}

    @property
    def roles(self) -> list[str]:
        """The columns that are needed, and are no predictors."""
        return self.outcomes + list(self.described.values())


def _texts(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{column}={item}" for column in value for item in _texts(value[column])]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [text for item in value for text in _texts(item)]
    return [] if value is None else [str(value)]
