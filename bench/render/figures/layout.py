"""Make room for long titles and labels, so that they neither overlap nor squeeze their panels."""

import math
import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# In inches: a character of a title and of a tick's label, and a title's line.
TITLE_CHARACTER, LABEL_CHARACTER, LINE = 0.08, 0.07, 0.16
# What a panel's usual size leaves for the labels below it, and to its left.
BELOW, LEFT = 0.6, 1.1


def make_room(figure: Figure, panels: list[Axes], rows: int, columns: int) -> None:
    """Wrap the titles, and enlarge the figure by what they and the labels need."""
    width, height = figure.get_size_inches()
    above = below = left = 0.0
    for axes in panels:
        lines = _wrap(axes.get_title(), int(width / columns / TITLE_CHARACTER))
        axes.set_title("\n".join(lines))
        above = max(above, LINE * (len(lines) - 1))
        for label in axes.get_xticklabels():
            reach = math.sin(math.radians(label.get_rotation())) * len(label.get_text())
            below = max(below, LABEL_CHARACTER * reach - BELOW)
        for label in axes.get_yticklabels() if axes.images else []:
            left = max(left, LABEL_CHARACTER * len(label.get_text()) - LEFT)
    figure.set_size_inches(width + left, height + rows * (above + below))


def _wrap(title: str, width: int) -> list[str]:
    """Wrap a title, after a comma where possible, since commas part a title's levels."""
    lines: list[str] = []
    for part in title.replace(", ", ",\n").splitlines():
        if lines and len(lines[-1]) + 1 + len(part) <= width:
            lines[-1] += f" {part}"
        else:
            lines += textwrap.wrap(part, width)
    return lines
