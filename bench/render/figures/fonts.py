"""Find fonts: the one that a study asks for, and those for labels in any script."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

MATH_FONTS = {
    "^(dejavu sans|sans-serif)": "dejavusans",
    "^(dejavu serif|serif)": "dejavuserif",
    "sans|arial|helvetica|calibri|verdana": "stixsans",
    "^(cm|lm |latin modern|computer modern)": "cm",
}
# For the characters that a label's own font lacks. The first and the last come with matplotlib.
FALLBACKS = [
    "DejaVu Sans",
    *(f"Noto Sans CJK {region}" for region in ("SC", "JP")),
    *(f"Noto Sans {script}" for script in ("Arabic", "Bengali", "Devanagari", "Tamil", "Thai")),
    *("Noto Sans", "WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "Droid Sans Fallback"),  # Linux
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Leelawadee UI"),  # Windows
    *("Hiragino Sans", "Arial Unicode MS"),  # macOS
    "STIXGeneral",
]
NAMED_CHARACTERS = 12
MISSING_GLYPH = "Glyph .* missing|Matplotlib currently does not support"


@contextmanager
def legible(figure: Figure) -> Iterator[list[str]]:
    """Give a figure's labels installed fonts that have their characters. Save it within this.

    It gives a warning for the user if there are characters that none of `FALLBACKS` has.
    """
    for axes in figure.axes:  # ticks get their text only when asked for it
        axes.get_xticklabels()
        axes.get_yticklabels()
    lacking: set[str] = set()
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            lacking |= _add_fallbacks(text)
    problems = []
    if lacking:
        problems.append(
            f"The figure shows boxes for {''.join(sorted(lacking)[:NAMED_CHARACTERS])}, since none "
            "of its fonts has them. Install Noto Sans for that script, or name a font that has."
        )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_GLYPH)
        yield problems


def _add_fallbacks(text: Text) -> set[str]:
    """Add the fonts that a text needs, and give the characters that it still lacks."""
    lacking = {character for character in text.get_text() if character.isprintable()}
    families = list(text.get_fontfamily())
    for family in [*families, *FALLBACKS]:
        if not lacking:
            break
        found = _characters_in(family, lacking)
        if found and family not in families:
            families.append(family)
        lacking -= found
    text.set_fontfamily(families)
    return lacking


def _characters_in(family: str, characters: set[str]) -> set[str]:
    if not installed(family):
        return set()
    font = FT2Font(font_manager.findfont(FontProperties(family=[family])))
    return {character for character in characters if font.get_char_index(ord(character))}


@cache
def installed(family: str) -> bool:
    if family in ("serif", "sans-serif", "monospace", *font_manager.get_font_names()):
        return True
    return any(font.name.lower() == family.lower() for font in _all_fonts())


@cache
def _all_fonts() -> list[font_manager.FontEntry]:
    """List the fonts, with those installed since matplotlib made its own list."""
    manager = font_manager.fontManager
    for file in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(file)
    return manager.ttflist


def math_font(family: str) -> str:
    """Choose the one of matplotlib's fonts for mathematics that suits a text font."""
    for pattern, name in MATH_FONTS.items():
        if re.search(pattern, family, re.IGNORECASE):
            return name
    return "stix"
