"""A table as lines for a terminal: none longer than its width, and no row wrapped."""

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence

from rich.cells import cell_len

from pcbench.output.panels import Ruler, panels
from pcbench.output.table import Best, Cell, Table, show

_GAP = "  "


def to_lines(
    table: Table, width: float = math.inf, bold: Callable[[str], str] = str
) -> Iterator[str]:
    ruler = Ruler(cell_len, len(_GAP), width)
    yield from map(bold, _wrapped(table.title, width))
    for text in table.lead:
        yield from _wrapped(text, width)
    for number, panel in enumerate(panels(table, ruler) if table.rows else ()):
        yield from [""] * bool(number or table.lead)
        yield from _wrapped(panel.title, width)
        widths = ruler.widths(panel)
        yield from _grid(panel, widths, bold) if ruler.holds(widths) else _listed(panel, width)
    yield from [""] * bool(table.sections and table.notes)
    for note in table.notes:
        yield from _wrapped(note, width)


def _wrapped(text: str, width: float) -> list[str]:
    if cell_len(text := show(text)) <= width:
        return [text] * bool(text)
    room = max(int(width), 3)
    while True:  # some scripts take two cells for a character
        lines = textwrap.wrap(text, room, subsequent_indent="  ", break_on_hyphens=False)
        if room == 3 or max(map(cell_len, lines), default=0) <= width:
            return lines
        room -= 1


def _grid(panel: Table, widths: Sequence[float], bold: Callable[[str], str]) -> Iterator[str]:
    to_right = [panel.is_numeric(k) for k in range(len(widths))]

    def line(cells: Sequence[Cell], is_bold: bool = False) -> str:
        texts = []
        for cell, width, is_right in zip(cells, widths, to_right, strict=True):
            padding = " " * int(width - cell_len(text := show(cell)))
            text = bold(text) if text and (is_bold or isinstance(cell, Best)) else text
            texts.append(padding + text if is_right else text + padding)
        return _GAP.join(texts).rstrip()

    def across(columns: range) -> int:
        return int(sum(widths[k] for k in columns)) + len(_GAP) * (len(columns) - 1)

    if panel.groups:
        spans = [(show(group), across(columns)) for group, columns in panel.spans()]
        yield _GAP.join(g.center(w + len(g) - cell_len(g)) for g, w in spans).rstrip()
        yield _GAP.join(("─" if group else " ") * w for group, w in spans).rstrip()
    yield line(panel.headers)
    yield "─" * across(range(len(widths)))
    yield from map(line, panel.rows)
    yield from (line(row, is_bold=True) for row in panel.summary)


def _listed(panel: Table, width: float) -> Iterator[str]:
    """Where one column's text is too long for a row, each row becomes a paragraph."""
    groups = panel.groups or [""] * len(panel.headers)
    names = [f"{group} {name}".strip() for group, name in zip(groups, panel.headers, strict=True)]
    for row in (*panel.rows, *panel.summary):
        if any(map(show, row[panel.keys :])) or panel.keys == len(row):
            cells = (f"{n}: {show(cell)}" for n, cell in zip(names, row, strict=True) if show(cell))
            yield from _wrapped("; ".join(cells), width)
