"""Fill the templates of HTML and Markdown pages, which keep users' text as text."""

import base64
import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from bench.compose.formulas import START, as_typed
from bench.render.captions import sentences
from bench.render.escape import hypertext, markdown

_HTML = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    finalize=lambda value: hypertext(value) if type(value) is str and START in value else value,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_HTML.filters["sentence"] = sentences
_HTML.filters["plain"] = as_typed  # for attributes, which cannot hold MathML
_MARKDOWN = _HTML.overlay(
    autoescape=False,
    finalize=lambda value: value if isinstance(value, Markup) else markdown(str(value)),
)


def write_page(template: str, file: Path, **content: Any) -> None:
    file.write_text(fill(template, **content), encoding="utf-8")


def fill(template: str, **content: Any) -> str:
    if template.endswith(".md"):
        text = re.sub(r"\n{3,}", "\n\n", _MARKDOWN.get_template(template).render(content))
    else:
        text = _HTML.get_template(template).render(content)
    return text.strip() + "\n"


def embedded(png: Path) -> str:
    return f"data:image/png;base64,{base64.b64encode(png.read_bytes()).decode()}"
