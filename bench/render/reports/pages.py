"""Fill the templates of HTML and Markdown pages, which keep users' text as text."""

import base64
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from zlib import crc32

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from jinja2.bccache import Bucket
from markupsafe import Markup

from bench.compose.formulas import START, as_typed
from bench.render.captions import sentences
from bench.render.escape import hypertext, markdown

# A page holds a copy of each file that it links to, up to this size.
MOST_EMBEDDED_BYTES = 500_000
MEDIA_TYPES = {".png": "image/png", ".pdf": "application/pdf", ".svg": "image/svg+xml"}


def write_page(template: str, file: Path, **content: Any) -> None:
    file.write_text(fill(template, **content), encoding="utf-8")


def fill(template: str, **content: Any) -> str:
    is_markdown = template.endswith(".md")
    text = _environment(is_markdown).get_template(template).render(content)
    if is_markdown:
        text = re.sub(r"\n{3,}", "\n\n", text)
    return text.strip() + "\n"


def embedded(file: Path) -> str:
    """Give a URL that holds a file's content."""
    media_type = MEDIA_TYPES.get(file.suffix, "application/octet-stream")
    return f"data:{media_type};base64,{base64.b64encode(file.read_bytes()).decode()}"


def embedded_if_small(file: Path) -> str | None:
    return embedded(file) if file.stat().st_size <= MOST_EMBEDDED_BYTES else None


@cache
def _environment(is_markdown: bool) -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=not is_markdown,
        finalize=_as_markdown if is_markdown else _as_html,
        bytecode_cache=_compiled_templates(),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["sentence"] = sentences
    environment.filters["plain"] = as_typed  # for attributes, which cannot hold MathML
    return environment


class _CompiledTemplates(FileSystemBytecodeCache):
    """Keeps them in the user's temporary folder. Failing to do so costs only time."""

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def _compiled_templates() -> _CompiledTemplates | None:
    # Jinja notices a changed template, but not a change to the options in this file.
    options = crc32(Path(__file__).read_bytes())
    try:
        return _CompiledTemplates(pattern=f"selbench-{options:x}-%s.cache")
    except (OSError, RuntimeError):
        return None


def _as_html(value: Any) -> Any:
    """Set a text's formulas. Jinja escapes all else."""
    return hypertext(value) if type(value) is str and START in value else value


def _as_markdown(value: Any) -> str:
    return value if isinstance(value, Markup) else markdown(str(value))
