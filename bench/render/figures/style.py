"""The look of every figure."""

import logging
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

# Okabe and Ito's colours and two of Tol's, which stay apart under common kinds of colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#444444", "#999999"]
COLOURS += ["#882255", "#332288"]
MARKERS = ["o", "s", "^", "D", "v", "P", "X"]
DASHES = ["-", "--", "-.", ":"]
ALERT = "#b34700"
INK = "0.15"

# It logs every glyph of a PDF, wherever an application such as Hydra's logs at the level INFO.
logging.getLogger("fontTools.subset").setLevel(logging.WARNING)


def figure_style() -> AbstractContextManager:
    """Set the look over matplotlib's defaults, so that no user's matplotlibrc changes it."""
    settings: dict[str, Any] = {
        **dict.fromkeys(["font.size", "axes.labelsize", "axes.titlesize"], 9.6),
        **dict.fromkeys(["xtick.labelsize", "ytick.labelsize", "legend.fontsize"], 8.8),
        **dict.fromkeys(["text.color", "axes.edgecolor", "axes.labelcolor"], INK),
        **dict.fromkeys(["xtick.color", "ytick.color"], INK),
        "lines.linewidth": 1.2,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "pdf.fonttype": 42,
        "text.parse_math": False,  # a $ in a user's label is a dollar sign
    }
    return matplotlib.style.context(["default", settings])


def series_style(k: int) -> dict[str, str]:
    """Give a series its colour, marker and dashes, so that print in grey works too."""
    return {
        "color": COLOURS[k % len(COLOURS)],
        "marker": MARKERS[k % len(MARKERS)],
        "linestyle": DASHES[k % len(DASHES)],
    }


def save_figure(figure: Figure, stem: Path) -> None:
    figure.savefig(f"{stem}.png", dpi=130)
    figure.set_layout_engine("none")  # laying it out again would double the time
    figure.savefig(f"{stem}.pdf", metadata={"CreationDate": None})
