"""Keep users' text as text in LaTeX, HTML, Markdown, the terminal, spreadsheets and file names."""

# ruff: noqa: RUF001
import re
import sys
import unicodedata
from itertools import groupby
from pathlib import Path

import pandas as pd
from markupsafe import Markup, escape

from bench.compose.formulas import GREEK, convert_text
from bench.render.mathml import as_mathml, as_unicode

ON_WINDOWS = sys.platform == "win32"
_DEVICE = re.compile(r"^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", re.IGNORECASE)
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # would follow \\ as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"{\ttfamily\char34}",
    "`": r"\textasciigrave{}",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "\n": " ",
    **{
        character: f"$\\{name}$"
        for character, name in re.findall(
            r"(\S)(\w+)",
            "×times ±pm ∓mp ≤le ≥ge ≠ne ≈approx ∼sim ≡equiv ∝propto ≪ll ≫gg ℓell ∞infty ∂partial "
            "∇nabla ∑sum ∏prod √surd ∈in ∉notin ⊂subset ⊆subseteq ∪cup ∩cap ∅emptyset →rightarrow "
            "←leftarrow ‖Vert ·cdot ⋅cdot ∗ast ⊥perp ⊤top ϵepsilon εvarepsilon ϕphi φvarphi "
            "ϑvartheta ςvarsigma",
        )
    },
    "−": "$-$",
    "′": "$'$",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_MATH_ACCENTS = {
    "\u0302": "hat",
    "\u0303": "tilde",
    "\u0304": "bar",
    "\u0305": "bar",
    "\u0307": "dot",
    "\u0308": "ddot",
    "\u030c": "check",
    "\u20d7": "vec",
}
_SCRIPTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}
# Pairs that TeX's fonts would join into another character.
_LIGATURE = re.compile(r"([-',])(?=\1)")
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")


def latex(text: str) -> str:
    """Escape text for LaTeX with no package. Scripts that pdfLaTeX lacks need LuaLaTeX."""
    return convert_text(text, _latex_words, _latex_formula)


def _latex_formula(formula: str) -> str:
    """Replace the commands of amsmath that LaTeX itself has equals for."""
    formula = re.sub(
        r"\\(?:text|operatorname)\s*\{([\w .]*)\}",
        lambda words: "\\mathrm{" + words[1].replace(" ", "\\ ") + "}",
        formula,
    )
    formula = re.sub(r"\\text(?![a-z])", r"\\textrm", formula)
    return "$" + re.sub(r"\\[lr]([vV]ert)", r"\\\1", formula) + "$"


def _latex_words(text: str) -> str:
    parts = []
    for is_foreign, run in groupby(_letters(text), lambda letter: _spelling(letter) is None):
        if is_foreign:
            parts.append(_unicode_only("".join(run)))
        else:
            parts += [_spelling(letter) or "" for letter in run]
    return _LIGATURE.sub(r"\1\\/", "".join(parts))


def latex_comment(text: str) -> str:
    """Write a line that LaTeX passes over, or nothing for no text."""
    return text and f"% {' '.join(text.split())}\n"


def latex_label(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9:._=/+-]", lambda odd: f"u{ord(odd[0]):x}", text)


def latex_labels(label: str) -> list[str]:
    """Label an exhibit so that a document can also hold its namesake from another run.

    Each has a label with the folder that it is read from, as in tab:run/tables/rates. The short
    one, tab:rates, goes to the first.
    """
    kind, _, name = label.partition(":")
    is_taken = rf"csname has {kind} {name}\endcsname"
    return [
        rf"\providecommand{{\CurrentFilePath}}{{}}\label{{{kind}:\CurrentFilePath/{name}}}",
        rf"\if{is_taken}\else\label{{{label}}}\expandafter\gdef\{is_taken}{{}}\fi",
    ]


def needs_unicode_engine(text: str) -> bool:
    return any(_spelling(letter) is None for letter in _letters(text))


def _letters(text: str) -> list[str]:
    """Split a text into characters, each with the accents that combine with it."""
    return re.findall("(?s).[\u0300-\u036f\u20d7]*", unicodedata.normalize("NFC", text))


def _unicode_only(letters: str) -> str:
    code_points = " ".join(f"U+{ord(letter):04X}" for letter in letters)
    return rf"{{\ifdefined\Umathchar {letters}\else[{code_points}]\fi}}"


def _spelling(character: str) -> str | None:
    """Spell a character for pdfLaTeX's default fonts, if they have it."""
    if character in _LATEX:
        return _LATEX[character]
    if len(character) > 1:
        return _accented(character)
    if not character.isprintable():
        return " "
    if character.isascii():
        return character
    tag, *codes = unicodedata.decomposition(character).split() or [""]
    if tag in _SCRIPTS:
        inner = _latex_words("".join(chr(int(code, 16)) for code in codes))
        return f"{_SCRIPTS[tag]}{{{inner}}}"
    greek = _greek_name(character)
    if greek in GREEK:
        return f"$\\{greek}$"
    is_latin = "À" <= character <= "ÿ" and character not in "ÐÞðþ"
    if is_latin or character in "°µčČšŠžŽłŁőŐűŰœŒ‘’“”…§¶©£€•½¼¾‰¡¿":
        return character
    return _accented(character)


def _greek_name(character: str) -> str | None:
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if match is None:
        return None
    name = match[2].lower().replace("lamda", "lambda")
    return name if match[1] == "SMALL" else name.capitalize()


def _accented(letter: str) -> str | None:
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if len(marks) != 1:
        return None
    [accent] = marks
    if base.isascii() and base.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{base}}}"
    symbol = _spelling(base) or ""
    is_mathematical = symbol.startswith("$") or (symbol.isalnum() and base.isascii())
    if is_mathematical and accent in _MATH_ACCENTS:
        return f"$\\{_MATH_ACCENTS[accent]}{{{symbol.strip('$')}}}$"
    return None


def hypertext(text: str) -> Markup:
    """Escape text for HTML, with its formulas as MathML."""
    return Markup(convert_text(text, escape, as_mathml))


def terminal(text: str) -> str:
    """Write a text's formulas in Unicode's own symbols."""
    return convert_text(text, str, as_unicode)


def markdown(text: str) -> str:
    return convert_text(text, _markdown_words, _markdown_formula)


def _markdown_words(text: str) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace("\n", " ")
    return re.sub(r"[\\`*\[\]|~$]|(?<!\w)_|_(?!\w)", r"\\\g<0>", text)


def _markdown_formula(formula: str) -> str:
    """Spell out the characters that would end a table's cell, or start a tag, link or emphasis."""
    names = {r"\|": "Vert", "|": "vert", "<": "lt", "*": "ast", "](": "rbrack("}
    for characters, name in names.items():
        formula = formula.replace(characters, f"\\{name} ")
    return f"${formula.strip()}$"


def spreadsheet(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if not isinstance(value, str) or re.fullmatch(r"-[\d.]+", value):
        return value
    return f"'{value}" if value.lstrip(" ").startswith(_FORMULA_START) else value


def write_csv(frame: pd.DataFrame, file: Path) -> None:
    """Write a frame with its text kept safe for a spreadsheet."""
    safe = frame.rename(columns=spreadsheet)
    for name, column in safe.select_dtypes(exclude=["number", "bool"]).items():
        spelled = {value: spreadsheet(value) for value in column.unique()}
        if any(new is not old for old, new in spelled.items()):
            safe[name] = column.map(spelled)
    content = safe.to_csv(index=False)
    # Without the mark, Excel on Windows reads UTF-8 in a legacy encoding.
    encoding = "utf-8-sig" if ON_WINDOWS and not content.isascii() else "utf-8"
    file.write_text(content, encoding=encoding, newline="")


def file_name(text: str) -> str:
    return not_a_device(re.sub(r"[^\w.=-]+", "_", text).strip("._")[:80])


def not_a_device(name: str) -> str:
    """Add an underscore to a name such as aux, which Windows keeps for a device."""
    return _DEVICE.sub(r"\1_", name) if ON_WINDOWS else name
