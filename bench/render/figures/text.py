"""Measure, wrap and typeset a figure's text, which can hold formulas."""

from functools import lru_cache

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from bench.compose.formulas import START, convert_text, for_matplotlib, words

# The height of a line, over the font's size.
LINE = 1.25


def width(text: str, font: FontProperties | None = None) -> float:
    """Measure a text's longest line, in points."""
    font = font.copy() if font else FontProperties()
    return max(_width(line, font) for line in text.split("\n"))


@lru_cache(maxsize=10_000)
def _width(line: str, font: FontProperties) -> float:
    is_math = START in line
    if is_math:
        line = _mathtext(line)
    return text_to_path.get_text_width_height_descent(line, font, is_math)[0]


def wrap(text: str, longest: float) -> str:
    """Wrap a text to so many points. It breaks after a comma if it can, and never in a formula."""
    lines = []
    for paragraph in text.split("\n"):
        left = words(paragraph)
        while len(left) > 1 and width(" ".join(left)) > longest:
            ends = [k for k in range(1, len(left)) if width(" ".join(left[:k])) <= longest]
            after_commas = [k for k in ends if left[k - 1].endswith(",")]
            end = max(after_commas or ends, default=1)
            lines.append(" ".join(left[:end]))
            left = left[end:]
        lines.append(" ".join(left))
    return "\n".join(lines)


def typeset(figure: Figure) -> None:
    """Hand the formulas in a figure's texts to matplotlib. All other text stays as it is."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            labels = [label.get_text() for label in axis.get_majorticklabels()]
            if any(START in label for label in labels):
                labels = list(map(_mathtext, labels))
                axis.set_ticks(axis.get_majorticklocs(), labels, parse_math=True)
    for text in figure.findobj(Text):
        if START in text.get_text():
            text.set(text=_mathtext(text.get_text()), parse_math=True)


def _mathtext(text: str) -> str:
    return convert_text(
        text, lambda plain: plain.replace("$", r"\$"), lambda math: f"${for_matplotlib(math)}$"
    )


def allow_math(figure: Figure) -> None:
    """Let the user write formulas on a finished figure, as on any other of matplotlib's."""
    for text in figure.findobj(Text):
        if "$" not in text.get_text():
            text.set_parse_math(True)
