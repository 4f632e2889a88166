"""Keep users' text as text in LaTeX, Markdown, spreadsheets and file names."""

import re
import unicodedata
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
_GREEK_CAPITALS = "GAMMA DELTA THETA LAMDA XI PI SIGMA UPSILON PHI PSI OMEGA"
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")


def latex(text: str) -> str:
    """Compiles with pdflatex and no package: what its default fonts lack becomes a code point."""
    return "".join(_LATEX.get(character) or _latex_letter(character) for character in text)


def _latex_letter(character: str) -> str:
    if character.isascii():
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
    return (
        character
        if is_latin or character in "°µčČšŠžŽłŁőŐűŰœŒ"
        else f"{{[}}U+{ord(character):04X}{{]}}"
    )


def markdown(text: str) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace("\n", " ")
    return re.sub(r"[\\`*\[\]|~$]|(?<!\w)_|_(?!\w)", r"\\\g<0>", text)


def spreadsheet(value: object) -> object:
    """An apostrophe stops a spreadsheet from running text as a formula."""
    is_risky = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_START)
    return f"'{value}" if is_risky and not re.fullmatch(r"-[\d.]+", str(value)) else value


def write_csv(table: pd.DataFrame, file: Path) -> None:
    text = table.select_dtypes(exclude=["number", "bool"])
    safe = table.assign(**{name: column.map(spreadsheet) for name, column in text.items()})
    safe.rename(columns=spreadsheet).to_csv(file, index=False)


def file_name(text: str) -> str:
    return re.sub(r"[^\w.=-]+", "_", text).strip("._")[:80]
