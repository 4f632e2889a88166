"""What a report knows of a figure whose files are written."""

from dataclasses import dataclass, field

FORMATS = ("png", "pdf", "svg", "tex", "csv")


@dataclass(frozen=True)
class Drawing:
    """A figure's caption and the endings of its files. It has none if it could not be drawn."""

    name: str
    title: str = ""
    legend: str = ""
    formats: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inches: float = 7
