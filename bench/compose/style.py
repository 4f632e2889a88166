"""Pass a study's `style` on to its tables and figures."""

from typing import Any

from bench.compose.schema import Style
from bench.compose.typecheck import convert
from bench.compose.yaml_files import Config


def with_style(config: Config) -> Config:
    """Give each table and figure the keys of the study's style that it does not set itself."""
    style = dict(convert(config.get("style") or {}, dict, "style"))
    convert(style, Style, "style")  # so that an error names the place where it was made
    of_tables = style.pop("tables", {})
    return config | {
        "style": config.get("style") or {},
        "tables": _inherit(config.get("tables"), of_tables),
        "figures": _inherit(config.get("figures"), style),
    }


def _inherit(exhibit: Any, style: Config) -> Any:
    if isinstance(exhibit, list):
        return [_inherit(each, style) for each in exhibit]
    if not isinstance(exhibit, dict):
        return exhibit
    if isinstance(exhibit.get("colors"), dict):
        return style | exhibit | {"colors": (style.get("colors") or {}) | exhibit["colors"]}
    return style | exhibit
