"""The look of every figure: its theme and fonts, and each series' colour, marker and dashes."""

import logging
import math
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.colors import is_color_like, to_rgb
from matplotlib.figure import Figure

from bench.compose.schema import GREY, FigureStyle
from bench.render.figures.fonts import installed, math_font

# Okabe and Ito's colours and then Tol's, which stay apart under common kinds of colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#444444", "#999999"]
COLOURS += ["#882255", "#332288", "#999933", "#44AA99", "#AA4499", "#117733", "#CC6677", "#DDCC77"]
COLOURS += ["#663333", "#EE3377", "#225555", "#99DDFF"]
GREYS = ["0", "0.45", "0.2", "0.6", "0.3"]
MARKERS = ["o", "s", "^", "D", "v", "P", "X"]
DASHES = ["-", "--", "-.", ":", (0, (7, 2)), (0, (4, 1.5, 1, 1.5, 1, 1.5))]
HATCHES = ["", "////", "....", "\\\\\\\\", "xxxx", "----", "||||", "++++"]
FILLS = ["full", "none", "left", "right", "top", "bottom"]
ALERT = "#b34700"
INK = "0.15"
# Journals refuse Type 3 fonts, and without a salt an SVG file differs each time.
SAVING: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "selbench"}
INCH = 72
# The kinds give their sizes for type of so many points.
USUAL_FONT_SIZE = 9
# A PNG file has this resolution, and a narrow one enough for this width.
DPI = 130
PIXELS = 900
MOST_PIXELS = 50_000_000

# It logs every glyph of a PDF, wherever an application such as Hydra's logs at the level INFO.
logging.getLogger("fontTools.subset").setLevel(logging.WARNING)


@dataclass(frozen=True)
class Look:
    """How one series is drawn: the keywords for its lines and points, and for its areas."""

    line: dict[str, Any]
    area: dict[str, Any]

    @property
    def color(self) -> Any:
        return self.line["color"]


def figure_style(style: FigureStyle | None = None) -> AbstractContextManager:
    """Set the look over matplotlib's defaults, so that no user's matplotlibrc changes it."""
    style = style or FigureStyle()
    settings: dict[Any, Any] = {
        **dict.fromkeys(["text.color", "axes.edgecolor", "axes.labelcolor"], INK),
        **dict.fromkeys(["xtick.color", "ytick.color"], INK),
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    if style.theme:
        import seaborn

        settings = {k: v for k, v in seaborn.axes_style(style.theme).items() if "font" not in k}
    fonts = [font for font in style.font if installed(font)] or ["DejaVu Sans"]
    settings |= SAVING | {
        "font.family": fonts,
        "font.size": style.font_size,
        "axes.titlesize": "medium",
        "figure.titlesize": "medium",
        "figure.labelsize": "medium",
        "mathtext.fontset": math_font(fonts[0]),
        "axes.unicode_minus": not fonts[0].startswith("cm"),  # TeX's text fonts have no minus
        "lines.linewidth": 1.2,
        "hatch.linewidth": 0.5,
        "legend.frameon": False,
        "legend.columnspacing": 1.2,
        "legend.handletextpad": 0.5,
        "text.parse_math": False,  # a $ in a user's label is a dollar sign
    }
    return matplotlib.style.context(["default", settings])


def palette(style: FigureStyle, count: int) -> list:
    """List the colours for so many series. Seaborn supplies the palettes that have a name."""
    if style.palette in GREY:
        return GREYS
    if not style.palette and count <= len(COLOURS):
        return COLOURS
    if style.palette and all(map(is_color_like, style.palette)):
        return style.palette
    import seaborn

    name = style.palette[0] if style.palette else "husl"
    return list(seaborn.color_palette(name, count))


def look(style: FigureStyle, colour: Any, k: int, variant: int | None = None) -> Look:
    """Make the look of the k-th method or series. Its variants share its colour and marker."""
    pattern = k if variant is None else variant
    line = {
        "color": colour,
        "marker": MARKERS[k % len(MARKERS)],
        "linestyle": DASHES[pattern % len(DASHES)],
        "fillstyle": FILLS[(variant or 0) % len(FILLS)],
    }
    if style.palette in GREY:
        lighter = [min(0.5 + 0.8 * part, 1) for part in to_rgb(colour)]  # so that hatching shows
        return Look(line, {"facecolor": tuple(lighter), "hatch": HATCHES[pattern % len(HATCHES)]})
    return Look(line, {"facecolor": colour, "hatch": HATCHES[(variant or 0) % len(HATCHES)]})


def save_figure(figure: Figure, stem: Path, svg: bool = False) -> None:
    """Write a figure as PNG and PDF, and with `svg` in that format too."""
    width, height = figure.get_size_inches()
    highest_dpi = math.sqrt(MOST_PIXELS / (width * height))
    dpi = min(max(DPI, PIXELS / width), highest_dpi)
    figure.savefig(f"{stem}.png", dpi=round(dpi))
    keep_layout(figure)
    figure.savefig(f"{stem}.pdf", metadata={"CreationDate": None})
    if svg:
        figure.savefig(f"{stem}.svg", metadata={"Date": None})


def keep_layout(figure: Figure) -> None:
    """Leave a figure's panels and titles where they are, which makes saving it twice as fast."""
    # Not "none", after which matplotlib still draws the whole figure once more for each file.
    figure.set_layout_engine(None)
    for axes in figure.axes:
        axes.set_title(axes.get_title(), y=axes.title.get_position()[1])
