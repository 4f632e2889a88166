"""Set a checked formula for a browser, and for a terminal."""

# ruff: noqa: RUF001
import html
import unicodedata
from xml.etree.ElementTree import Element, tostring

from bench.compose.formulas import for_mathml

# Browsers ignore MathML's own fonts, and need Unicode's letters for them.
FONTS = {
    "bold": "BOLD",
    "bold-italic": "BOLD ITALIC",
    "italic": "ITALIC",
    "sans-serif": "SANS-SERIF",
    "monospace": "MONOSPACE",
    "script": "SCRIPT",
    "double-struck": "DOUBLE-STRUCK",
}
THIN_SPACE = "0.167em"
SCRIPTED = ("msub", "msup", "msubsup")
ACCENTS = {
    "^": "\N{COMBINING CIRCUMFLEX ACCENT}",
    "~": "\N{COMBINING TILDE}",
    "¯": "\N{COMBINING MACRON}",
    "―": "\N{COMBINING OVERLINE}",
    "˙": "\N{COMBINING DOT ABOVE}",
    "¨": "\N{COMBINING DIAERESIS}",
    "ˇ": "\N{COMBINING CARON}",
    "→": "\N{COMBINING RIGHT ARROW ABOVE}",
}
SUBSCRIPTS = dict(zip("0123456789+−=()aeijkmnoprstx", "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑᵢⱼₖₘₙₒₚᵣₛₜₓ", strict=True))
SUPERSCRIPTS = dict(zip("0123456789+−=()inT⊤′*", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁱⁿᵀᵀ′*", strict=True))
RELATIONS = set("=<>≤≥≠≈∼∈→")


def as_mathml(formula: str) -> str:
    root = _parse(formula)
    for element in root.iter():
        font = FONTS.get(element.get("mathvariant", ""))
        if font and element.text:
            element.text = "".join(_in_font(letter, font) for letter in element.text)
            del element.attrib["mathvariant"]
    del root.attrib["xmlns"]
    # latex2mathml's own serialiser would let `<` through.
    return tostring(root, encoding="unicode", short_empty_elements=False)


def as_unicode(formula: str) -> str:
    """Write a formula on one line of plain text, as in ‖β̂‖₂²."""
    return _text(_parse(formula))


def _parse(formula: str) -> Element:
    root = for_mathml(formula)
    for element in root.iter():
        if element.text:
            element.text = html.unescape(element.text)
        if element.tag == "mo" and _is_function(element):
            element.tag = "mi"  # as an operator it would get wide spaces of its own
    for row in list(root.iter("mrow")):
        _space_functions(row)
    return root


def _space_functions(row: Element) -> None:
    """Part a name such as log from its neighbours, as LaTeX does, but not from a bracket."""
    for k in reversed(range(1, len(row))):
        neighbours = row[k - 1 : k + 1]
        has_symbol = any(element.tag in ("mo", "mspace") for element in neighbours)
        if any(map(_is_function, neighbours)) and not has_symbol:
            row.insert(k, Element("mspace", width=THIN_SPACE))


def _is_function(element: Element) -> bool:
    if element.tag in SCRIPTED:
        return _is_function(element[0])
    text = element.text or ""
    return element.tag in ("mi", "mo") and len(text) > 1 and text.isalpha()


def _in_font(letter: str, font: str) -> str:
    """Find Unicode's mathematical form of a letter or digit, if it has one."""
    name = unicodedata.name(letter, "")
    for word in ("LATIN ", "GREEK ", "LETTER ", "LUNATE "):
        name = name.replace(word, "")
    # A few are older than the rest, and are named otherwise.
    for candidate in (f"MATHEMATICAL {font} {name}", f"{font} {name}"):
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            continue
    return letter


def _text(element: Element) -> str:
    parts = [_text(part) for part in element]
    match element.tag:
        case "msub":
            return parts[0] + _script(parts[1], SUBSCRIPTS, "_")
        case "msup":
            return parts[0] + _script(parts[1], SUPERSCRIPTS, "^")
        case "msubsup":
            below = _script(parts[1], SUBSCRIPTS, "_")
            return parts[0] + below + _script(parts[2], SUPERSCRIPTS, "^")
        case "mover":
            return "".join(letter + ACCENTS.get(parts[1], "") for letter in parts[0])
        case "mfrac" if element.get("linethickness") == "0":
            return " choose ".join(parts)
        case "mfrac":
            return "/".join(map(_grouped, parts))
        case "msqrt":
            return "√" + _grouped("".join(parts))
        case "mroot":
            return f"{_grouped(parts[0])}^(1/{parts[1]})"
        case "mspace":
            return "" if element.get("width", "").startswith(("-", "negative")) else " "
    if element.text in RELATIONS:
        return f" {element.text} "
    return (element.text or "") + "".join(parts)


def _script(text: str, small: dict[str, str], sign: str) -> str:
    text = text.replace(" ", "")
    if set(text) <= set(small):
        return "".join(small[character] for character in text)
    return sign + _grouped(text)


def _grouped(text: str) -> str:
    is_one_term = text.isalpha() or text.isdecimal() or len(text) == 1
    return text if is_one_term else f"({text})"
