"""Name one panel of a table: its files, its caption and its label in LaTeX."""

from typing import Any

from bench.compose.schema import TableSpec
from bench.render.escape import file_name, latex_label
from bench.render.view import ResultsView


def panel_fields(
    view: ResultsView, spec: TableSpec, title: str, names: list[str], key: tuple
) -> dict[str, Any]:
    """Give the fields of the `Table` for the panel whose dimensions `names` have the values `key`.

    `title` is for the whole table, and the spec's own caption replaces it.
    """
    values = [str(value) for value in key if value is not None]
    headings = map(view.heading, names)
    labels = map(view.label, names, key)
    return {
        "name": file_name(" ".join([spec.name, *values])) or "table",
        "title": spec.caption or title,
        "whole": spec.name,
        "panel": dict(zip(headings, labels, strict=True)),
        "panel_title": view.title(names, key),
        "label": spec.label and latex_label("_".join([spec.label, *map(file_name, values)])),
        "has_own_label": bool(spec.label),
        "style": spec,
    }
