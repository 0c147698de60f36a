"""A table as LaTeX that fits the `article` class. The markup is in the template table.tex."""

import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from pcbench.output.panels import Ruler, panels
from pcbench.output.table import Best, Cell, Printed, Table, show

# In characters of 8-point type, which take up to 4.9 points as bold figures. The page has 345.
_RULER = Ruler(len, gap=1.5, page=72)
_NARROWEST_PARAGRAPH = 8  # characters
_MOST_ROWS_ON_A_PAGE = 56  # in 7-point type, with the caption and the notes

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        "\N{EN DASH}": "--",
        "\N{DAGGER}": r"$^\dagger$",
    }
)
_STYLES: dict[type, str] = {Best: "textbf", Printed: "textit"}


class _Grid(NamedTuple):
    """The cells of a table or of one of its panels, in LaTeX."""

    section: str
    alignment: str
    groups: list[tuple[str, range]]
    headers: list[str]
    rows: list[list[str]]
    summary: list[list[str]]


def to_latex(table: Table) -> str:
    """Return a table of any size: cut into panels if it is wide, and breaking across pages."""
    grids = [_grid(panel, _fitted_alignment(panel)) for panel in panels(table, _RULER)]
    lead, notes = (list(map(_breakable, texts)) for texts in (table.lead, table.notes))
    title = latex_text(table.title or "Results")
    return _with_font_note(_templates().across_pages(title, lead, _label(table), grids, notes))


def to_latex_page(table: Table) -> str:
    """Return a table as one float, which LaTeX turns or shrinks to fit a page if it must.

    A table with too many rows for that breaks across pages.
    """
    if len(table.rows) + len(table.summary) > _MOST_ROWS_ON_A_PAGE:
        return to_latex(table)
    grid, notes = _grid(table, _alignment(table)), list(map(_breakable, table.notes))
    title = latex_text(table.title)
    return _with_font_note(_templates().on_one_page(title, _label(table), grid, notes))


def latex_text(cell: Cell) -> str:
    text = show(cell).translate(_LATEX)
    style = _STYLES.get(type(cell))
    return rf"\{style}{{{text}}}" if style and text else text


@cache
def _templates() -> Any:
    from jinja2 import Environment, StrictUndefined

    marks = "<%", "%>", "<<", ">>", "<#", "#>"
    environment = Environment(*marks, trim_blocks=True, undefined=StrictUndefined)
    source = (files("pcbench.output") / "table.tex").read_text(encoding="utf-8")
    return environment.from_string(source).module


def _with_font_note(text: str) -> str:
    if max(text) <= "\xff":
        return text
    return "% Names in other scripts need XeLaTeX or LuaLaTeX, and a font that has them.\n" + text


def _label(table: Table) -> str:
    name = table.label or table.title or "Results"
    return re.sub(r"[^a-z0-9.]+", "-", name.lower()).strip("-")


def _breakable(text: str) -> str:
    """Return the text in LaTeX, where a line may break inside a long path."""
    return re.sub(r"(?<=[^ ]{12}/)", r"\\allowbreak{}", latex_text(text))


def _grid(table: Table, kinds: Sequence[str]) -> _Grid:
    def line(cells: Sequence[Cell]) -> list[str]:
        ragged = r"\rightskip=0pt plus 1fil\relax "
        return [
            ragged + _breakable(show(cell)) if kind.startswith("p") else latex_text(cell)
            for kind, cell in zip(kinds, cells, strict=True)
        ]

    groups = [(latex_text(name), columns) for name, columns in table.spans()]
    return _Grid(
        latex_text(table.title.removesuffix(", continued")),
        "".join(kinds),
        groups if any(table.groups) else [],
        line(table.headers),
        list(map(line, table.rows)),
        list(map(line, table.summary)),
    )


def _alignment(table: Table) -> list[str]:
    return ["r" if table.is_numeric(k) else "l" for k in range(len(table.headers))]


def _fitted_alignment(panel: Table) -> list[str]:
    """Return the kind of each column. If the panel is too wide, its widest texts are paragraphs."""
    widths, kinds = _RULER.widths(panel), _alignment(panel)
    texts = sorted((k for k, kind in enumerate(kinds) if kind == "l"), key=widths.__getitem__)
    room = _RULER.page - _RULER.total(widths) + sum(widths[k] for k in texts)
    for done, k in enumerate(texts):
        share = max(room / (len(texts) - done), _NARROWEST_PARAGRAPH)
        if widths[k] > share:
            kinds[k], widths[k] = rf"p{{{share / _RULER.page:.2f}\textwidth}}", share
        room -= widths[k]
    return kinds
