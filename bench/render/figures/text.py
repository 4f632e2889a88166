"""Measure, wrap and typeset a figure's text, which can hold formulas."""

import re
from functools import lru_cache

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from bench.compose.formulas import END, START, convert_text, for_matplotlib

# The height of a line, over the font's size.
LINE = 1.25
_WORD = re.compile(f"(?:{START}[^{END}]*{END}|[^ ])+")


def width(text: str, font: FontProperties | None = None) -> float:
    """Measure a text's longest line, in points."""
    font = font.copy() if font else FontProperties()
    return max(_width(line, font) for line in text.split("\n"))


@lru_cache(maxsize=10_000)
def _width(line: str, font: FontProperties) -> float:
    is_math = START in line
    line = _mathtext(line) if is_math else line
    return text_to_path.get_text_width_height_descent(line, font, is_math)[0]


def wrap(text: str, room: float) -> str:
    """Wrap a text to so many points. It breaks after a comma if it can, and never in a formula."""
    lines = []
    for paragraph in text.split("\n"):
        words = _WORD.findall(paragraph)
        while len(words) > 1 and width(" ".join(words)) > room:
            ends = [k for k in range(1, len(words)) if width(" ".join(words[:k])) <= room] or [1]
            end = max([k for k in ends if words[k - 1].endswith(",")] or ends)
            lines.append(" ".join(words[:end]))
            words = words[end:]
        lines.append(" ".join(words))
    return "\n".join(lines)


def typeset(figure: Figure) -> None:
    """Hand the formulas in a figure's texts to matplotlib. All other text stays as it is."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        labels = [label.get_text() for label in axis.get_majorticklabels()]
        if any(START in label for label in labels):
            axis.set_ticks(axis.get_majorticklocs(), list(map(_mathtext, labels)), parse_math=True)
    for text in figure.findobj(Text):
        if START in text.get_text():
            text.set(text=_mathtext(text.get_text()), parse_math=True)


def _mathtext(text: str) -> str:
    return convert_text(
        text, lambda words: words.replace("$", r"\$"), lambda math: f"${for_matplotlib(math)}$"
    )


def allow_math(figure: Figure) -> None:
    """Let the user write formulas on a finished figure, as on any other of matplotlib's."""
    for text in figure.findobj(Text):
        if "$" not in text.get_text():
            text.set_parse_math(True)
