"""Find fonts: the one that a study asks for, and those for labels in any script."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

MATH_FONTS = {
    "^(dejavu sans|sans-serif)": "dejavusans",
    "^(dejavu serif|serif)": "dejavuserif",
    "sans|arial|helvetica|calibri|verdana": "stixsans",
    "^(cm|lm |latin modern|computer modern)": "cm",
}


@contextmanager
def legible(figure: Figure) -> Iterator[list[str]]:
    """Give a figure's labels installed fonts that have their characters. Save it within this.

    It gives a warning for the user if there are characters that no font has.
    """
    for axes in figure.axes:  # ticks get their text only when asked for it
        axes.get_xticklabels(), axes.get_yticklabels()
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    lacking: set[str] = set()
    for text in texts:
        own = font_manager.findfont(text.get_fontproperties())
        lacking |= _lacking(own, {letter for letter in text.get_text() if letter.isprintable()})
    families, lacking = _fonts_for(frozenset(lacking)) if lacking else ([], lacking)
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    warning = (
        f"No installed font has the characters {''.join(sorted(lacking)[:12])}, so the "
        "figure shows boxes for them. Install one that has, such as Noto Sans for that script."
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield [warning] if lacking else []


@cache
def installed(family: str) -> bool:
    if family in ("serif", "sans-serif", "monospace"):
        return True
    if family in font_manager.get_font_names():
        return True
    return any(font.name.lower() == family.lower() for font in _all_fonts())


def math_font(family: str) -> str:
    """Choose the one of matplotlib's fonts for mathematics that suits a text font."""
    for pattern, name in MATH_FONTS.items():
        if re.search(pattern, family, re.IGNORECASE):
            return name
    return "stix"


@cache
def _all_fonts() -> list[font_manager.FontEntry]:
    """List the fonts, with those installed since matplotlib made its own list."""
    manager = font_manager.fontManager
    for file in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(file)
    return manager.ttflist


def _lacking(file: str, letters: set[str]) -> set[str]:
    font = FT2Font(file)
    return {letter for letter in letters if not font.get_char_index(ord(letter))}


@cache
def _fonts_for(letters: frozenset[str]) -> tuple[list[str], set[str]]:
    """Find few families that cover the letters, and the letters that none has."""
    covered = {}
    for font in sorted(_all_fonts(), key=lambda font: ("Sans" not in font.name, font.name)):
        # "Last Resort" draws a box for every character.
        is_plain = font.style == "normal" and font.weight in (400, 500, "normal", "regular")
        if is_plain and not font.name.replace(" ", "").startswith("LastResort"):
            with suppress(OSError, RuntimeError):
                covered[font.name] = letters - _lacking(font.fname, set(letters))
    families, left = [], set(letters)
    while left and covered:
        best = max(covered, key=lambda name: len(covered[name] & left))
        if not covered[best] & left:
            break
        families.append(best)
        left -= covered[best]
    return families, left
