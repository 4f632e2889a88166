"""Keep users' text as text in LaTeX, Markdown, spreadsheets and file names."""

import re
import unicodedata
from itertools import groupby
from pathlib import Path

import pandas as pd

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # would follow \\ as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "²": r"\textsuperscript{2}",
    "×": r"$\times$",
    "±": r"$\pm$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "†": r"\dag{}",
    "–": "--",
    "\n": " ",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_GREEK_CAPITALS = "GAMMA DELTA THETA LAMDA XI PI SIGMA UPSILON PHI PSI OMEGA"
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")


def latex(text: str) -> str:
    """Escape text for LaTeX with no package. Scripts that pdfLaTeX lacks need LuaLaTeX."""
    runs = groupby(unicodedata.normalize("NFC", text), lambda letter: _spelling(letter) is None)
    return "".join(
        _unicode_only("".join(run)) if is_foreign else "".join(_spelling(x) or "" for x in run)
        for is_foreign, run in runs
    )


def needs_unicode_engine(text: str) -> bool:
    return any(_spelling(letter) is None for letter in unicodedata.normalize("NFC", text))


def _unicode_only(letters: str) -> str:
    code_points = " ".join(f"U+{ord(letter):04X}" for letter in letters)
    return rf"{{\ifdefined\Umathchar {letters}\else[{code_points}]\fi}}"


def _spelling(character: str) -> str | None:
    """Spell a character for pdfLaTeX's default fonts, if they have it."""
    if character in _LATEX:
        return _LATEX[character]
    if character.isascii() or not character.isprintable():
        return character if character.isprintable() else " "
    if greek := re.fullmatch(
        r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")
    ):
        name = greek[2].lower().replace("lamda", "lambda")
        if greek[1] == "SMALL" and name != "omicron":
            return f"$\\{name}$"
        if greek[2] in _GREEK_CAPITALS.split():
            return f"$\\{name.capitalize()}$"
    is_latin = "À" <= character <= "ÿ" and character not in "ÐÞðþ"
    if is_latin or character in "°µčČšŠžŽłŁőŐűŰœŒ":
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return None


def markdown(text: str) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace("\n", " ")
    return re.sub(r"[\\`*\[\]|~$]|(?<!\w)_|_(?!\w)", r"\\\g<0>", text)


def spreadsheet(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    is_risky = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_START)
    return f"'{value}" if is_risky and not re.fullmatch(r"-[\d.]+", str(value)) else value


def write_csv(table: pd.DataFrame, file: Path) -> None:
    text = table.select_dtypes(exclude=["number", "bool"])
    safe = table.assign(**{name: column.map(spreadsheet) for name, column in text.items()})
    safe.rename(columns=spreadsheet).to_csv(file, index=False)


def file_name(text: str) -> str:
    return re.sub(r"[^\w.=-]+", "_", text).strip("._")[:80]
