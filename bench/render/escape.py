"""Keep users' text as text in LaTeX, HTML, Markdown, spreadsheets and file names."""

# ruff: noqa: RUF001
import html
import re
import sys
import unicodedata
from itertools import groupby
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
from markupsafe import Markup, escape

from bench.compose.formulas import GREEK, convert_text, for_mathml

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
    runs = groupby(_letters(text), lambda letter: _spelling(letter) is None)
    spelled = "".join(
        _unicode_only("".join(run)) if is_foreign else "".join(_spelling(x) or "" for x in run)
        for is_foreign, run in runs
    )
    return _LIGATURE.sub(r"\1\\/", spelled)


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
    if character.isascii() or not character.isprintable():
        return character if character.isprintable() else " "
    tag, *codes = unicodedata.decomposition(character).split() or [""]
    if tag in _SCRIPTS:
        inner = _latex_words("".join(chr(int(code, 16)) for code in codes))
        return f"{_SCRIPTS[tag]}{{{inner}}}"
    if greek := re.fullmatch(
        r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")
    ):
        name = greek[2].lower().replace("lamda", "lambda")
        if (name := name if greek[1] == "SMALL" else name.capitalize()) in GREEK:
            return f"$\\{name}$"
    is_latin = "À" <= character <= "ÿ" and character not in "ÐÞðþ"
    if is_latin or character in "°µčČšŠžŽłŁőŐűŰœŒ‘’“”…§¶©£€•½¼¾‰¡¿":
        return character
    return _accented(character)


def _accented(letter: str) -> str | None:
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if len(marks) != 1:
        return None
    if base.isascii() and base.isalpha() and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    symbol = _spelling(base) or ""
    if marks[0] in _MATH_ACCENTS and (
        symbol.startswith("$") or (symbol.isalnum() and base.isascii())
    ):
        return f"$\\{_MATH_ACCENTS[marks[0]]}{{{symbol.strip('$')}}}$"
    return None


def hypertext(text: str) -> Markup:
    """Escape text for HTML, with its formulas as MathML."""
    return Markup(convert_text(text, escape, _mathml))


def _mathml(formula: str) -> str:
    # latex2mathml's serialiser would let `<` through, and its elements hold character references.
    root = for_mathml(formula)
    for element in root.iter():
        element.text = element.text and html.unescape(element.text)
    del root.attrib["xmlns"]
    return ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)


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
    is_risky = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_START)
    return f"'{value}" if is_risky and not re.fullmatch(r"-[\d.]+", str(value)) else value


def write_csv(table: pd.DataFrame, file: Path) -> None:
    text = table.select_dtypes(exclude=["number", "bool"])
    safe = table.assign(
        **{
            name: column.map({v: spreadsheet(v) for v in column.unique()})
            for name, column in text.items()
        }
    )
    content = safe.rename(columns=spreadsheet).to_csv(index=False)
    # Without the mark, Excel on Windows reads UTF-8 in a legacy encoding.
    encoding = "utf-8-sig" if ON_WINDOWS and not content.isascii() else "utf-8"
    file.write_text(content, encoding=encoding, newline="")


def latex_label(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9:._=/+-]", lambda odd: f"u{ord(odd[0]):x}", text)


def file_name(text: str) -> str:
    return not_a_device(re.sub(r"[^\w.=-]+", "_", text).strip("._")[:80])


def not_a_device(name: str) -> str:
    """Add an underscore to a name such as aux, which Windows keeps for a device."""
    return _DEVICE.sub(r"\1_", name) if ON_WINDOWS else name
