"""Write a table as LaTeX that fits its page: in smaller type, wrapped, or in parts."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from bench.render.captions import sentences
from bench.render.escape import latex, latex_comment, latex_labels
from bench.render.tables.table import Table
from bench.render.tables.tabular import LEADING, Tabular, Type, text_ems

# All lengths are in points.
INCH = 72.27
# A column of a two-column article. A wider table spans both, unless its page is itself a column.
COLUMN = 229
WIDEST_COLUMN = 4 * INCH
# A caption's em, the width of "Table 1:", the height of its lines, and the space around it.
CAPTION_EM = 10.5
CAPTION_NUMBER = 50
CAPTION_LINE = 12
CAPTION_SPACE = 25
BETWEEN_PARTS = 8
# What a part keeps free, since the labels that it repeats can be wrapped.
REPEATED_LABELS = 24
# LaTeX can hold only so many floats that wait for a page.
WAITING_FLOATS = 10

TYPES = [Type(9, 6), Type(9, 4, 9), Type(8, 3, 6), Type(8, 3, 0)]
TYPE_OF_PARTS, TIGHTEST = TYPES[-2:]
# A bare tabular has the size and the gaps of the user's document.
BARE_TYPES = [Type(10, 6), Type(10, 6, 6), Type(10, 6, 0)]


def typeset(table: Table) -> tuple[str, list[str]]:
    """Write a table's LaTeX, and a warning if it is not expected to fit."""
    style = table.style
    width = INCH * style.width
    height = INCH * style.height
    if style.turn:
        width, height = height, width
    tabular = _loosest(table, width)
    parts = [tabular]
    if style.bare:
        text = tabular.to_latex(footnote=table.origin_mark) + "\n"
    else:
        if tabular.width > width:
            parts = _split_columns(tabular.table, width)
        text = _floats(parts, width, height)
    text = latex_comment(table.origin_note) + text

    widest = max(part.width for part in parts)
    if widest > width:
        size = f"{widest / INCH:.1f} inches wide"
    elif style.bare and tabular.height(tabular.body) > height:
        size = "too long"
    else:
        return text, []
    return text, [
        f"The LaTeX of {table.name} will not fit a page of {style.width:g} by {style.height:g} "
        f"inches: it is {size}. Shorten it, or set its width and height."
    ]


def _loosest(table: Table, width: float) -> Tabular:
    """Find the loosest setting that fits, or else the tightest."""
    forms = [table]
    if table.style.errors == "auto" and table.is_inline:
        forms.append(replace(table, style=replace(table.style, errors="below")))
    types = BARE_TYPES if table.style.bare else TYPES
    for type in types:
        for form in forms:
            tabular = Tabular(form, type, width)
            if tabular.width <= width:
                return tabular
    return tabular


def _split_columns(table: Table, width: float) -> list[Tabular]:
    """Split into the fewest parts of like width, between spanning headings where that can be."""
    whole = Tabular(table, TYPE_OF_PARTS, width)
    widths = whole.widths[whole.stub :]
    free = width - sum(whole.widths[: whole.stub])
    if free < min(widths):  # the labels of the rows fill the page, and splitting cannot help
        return [whole]
    columns = range(len(widths))
    groups = [list(group) for _, group in groupby(columns, lambda k: table.columns[k][0])]
    if any(sum(widths[k] for k in group) > free for group in groups):
        groups = [[k] for k in columns]

    # The narrowest limit that needs no more parts gives the most even ones.
    fewest = len(_packed(groups, widths, free))
    for twentieths in range(10, 21):
        packed = _packed(groups, widths, free * twentieths / 20)
        if len(packed) == fewest:
            break
    parts = []
    for own in packed:
        part = Tabular(table.part(columns=own), TYPE_OF_PARTS, width)
        if part.width > width:
            part = Tabular(part.table, TIGHTEST, width)
        parts.append(part)
    return parts


def _packed(groups: list[list[int]], widths: list[float], limit: float) -> list[list[int]]:
    """Join neighbouring groups of columns for as long as they are no wider than the limit."""
    parts: list[list[int]] = []
    for group in groups:
        if not parts or sum(widths[k] for k in [*parts[-1], *group]) > limit:
            parts.append([])
        parts[-1] += group
    return parts


def _split_rows(tabular: Tabular, width: float, height: float) -> Iterator[Tabular]:
    if tabular.height(tabular.body) <= height:
        yield tabular
        return
    rows: list[int] = []
    used = tabular.height([])
    start = 0
    for k, block in enumerate(tabular.table.blocks()):
        depth = tabular.depth(tabular.body[start : start + len(block)])
        start += len(block)
        if rows and used + depth > height - REPEATED_LABELS:
            yield Tabular(tabular.table.part(rows=rows), tabular.type, width)
            rows = []
            used = tabular.height([])
        rows.append(k)
        used += depth
    yield Tabular(tabular.table.part(rows=rows), tabular.type, width)


def _pages(parts: list[Tabular], width: float, height: float) -> list[list[Tabular]]:
    """Stack the parts on pages, and split those that are too long for one."""
    pages: list[list[Tabular]] = []
    used = 0.0
    for whole in parts:
        for part in _split_rows(whole, width, height):
            own = part.height(part.body)
            if not pages or used + own > height:
                pages.append([])
                used = 0
            pages[-1].append(part)
            used += own + BETWEEN_PARTS
    return pages


def _floats(parts: list[Tabular], width: float, height: float) -> str:
    """Write a float for each page. They share the table's number."""
    table = parts[0].table
    name = "sidewaystable" if table.style.turn else "table"
    caption_width = min(width, COLUMN)
    if max(part.width for part in parts) > COLUMN and INCH * table.style.width > WIDEST_COLUMN:
        name += "*"
        caption_width = width
    caption = sentences(table.caption, table.notes_with(table.origin_mark))
    caption_lines = 1 + (CAPTION_EM * text_ems(caption) + CAPTION_NUMBER) // caption_width
    free_height = max(height - CAPTION_LINE * caption_lines - CAPTION_SPACE, height / 3)

    type = parts[0].type
    size = rf"\fontsize{{{type.points}}}{{{type.points + LEADING}}}\selectfont"
    lines = []
    for number, page in enumerate(_pages(parts, width, free_height), 1):
        lines += [rf"\begin{{{name}}}", r"\centering"]
        if number > 1:
            lines.append(r"\addtocounter{table}{-1}\caption[]{Continued.}")
        elif caption:
            lines += [rf"\caption{{{latex(caption)}}}", *_labels(table)]
        lines.append(rf"\smallskip{size}\setlength{{\tabcolsep}}{{{type.gap}pt}}")
        lines.append("\n\\par\\medskip\n".join(part.to_latex() for part in page))
        lines.append(rf"\end{{{name}}}")
        if number % WAITING_FLOATS == 0:
            lines.append(r"\clearpage")
    return "\n".join([*lines, ""])


def _labels(table: Table) -> list[str]:
    if table.has_own_label:
        return [rf"\label{{{table.label}}}"]
    return latex_labels(table.label) if table.label else []
