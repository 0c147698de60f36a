"""A table as lines for a terminal: none longer than its width, and no row wrapped."""

import math
import textwrap
from collections.abc import Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from pcbench.output.panels import Ruler, panels
from pcbench.output.table import Best, Cell, Printed, Table, show

_GAP = 2  # cells between two columns
_RULE_UNDER_THE_HEADER = box.Box("    \n    \n ── \n    \n    \n    \n    \n    \n")
_STYLES: dict[type, str] = {Best: "bold", Printed: "dim"}


def ruler(width: float) -> Ruler:
    return Ruler(cell_len, _GAP, width)


def to_lines(table: Table, width: float = math.inf, is_styled: bool = False) -> Iterator[str]:
    """Yield the lines of the table. If `is_styled`, they hold the terminal's codes for bold."""
    measure = ruler(width)
    for line in wrapped(table.title, width):
        yield from _rendered(Text(line, "bold"), cell_len(line), is_styled)
    for text in table.lead:
        yield from wrapped(text, width)
    for number, panel in enumerate(panels(table, measure) if table.rows else ()):
        if number or table.lead:
            yield ""
        yield from wrapped(panel.title, width)
        widths = measure.widths(panel)
        if measure.holds(widths):
            yield from _grid(panel, list(map(int, widths)), is_styled)
        else:
            yield from _listed(panel, width)
    if table.sections and table.notes:
        yield ""
    for note in table.notes:
        yield from wrapped(note, width)


def wrapped(text: str, width: float) -> list[str]:
    """Return the text as lines that fit the width, with all but the first indented."""
    if cell_len(text := show(text)) <= width:
        return [text] if text else []
    room = max(int(width), 3)
    while True:  # some scripts take two cells for a character
        lines = textwrap.wrap(text, room, subsequent_indent="  ", break_on_hyphens=False)
        if room == 3 or max(map(cell_len, lines), default=0) <= width:
            return lines
        room -= 1


def _grid(panel: Table, widths: Sequence[int], is_styled: bool) -> Iterator[str]:
    def across(columns: Sequence[int]) -> int:
        return sum(widths[k] for k in columns) + _GAP * (len(columns) - 1)

    total = across(range(len(widths)))
    if panel.groups:  # rich has no header that spans columns, so these are a grid of their own
        groups = RichTable.grid(padding=(0, _GAP, 0, 0))
        for _, columns in panel.spans():
            groups.add_column(width=across(columns), justify="center")
        groups.add_row(*(Text(show(name)) for name, _ in panel.spans()))
        groups.add_row(*("─" * across(columns) if name else "" for name, columns in panel.spans()))
        yield from _rendered(groups, total, is_styled)
    grid = RichTable(
        box=_RULE_UNDER_THE_HEADER,
        show_edge=False,
        padding=(0, _GAP - 1, 0, 0),
        pad_edge=False,
        header_style="none",
    )
    for k, header in enumerate(panel.headers):
        side = "right" if panel.is_numeric(k) else "left"
        grid.add_column(_text([header]), justify=side, no_wrap=True, min_width=widths[k])  # type: ignore[arg-type]
    # One tall cell for each column, since rich lays that out several times as fast as many rows.
    grid.add_row(*map(_text, zip(*panel.rows, strict=True)))
    if panel.summary:
        grid.add_row(*map(_text, zip(*panel.summary, strict=True)), style="bold")
    yield from _rendered(grid, total + _GAP, is_styled)


def _text(cells: Sequence[Cell]) -> Text:
    """Return the cells one below the other, as text that rich reads no markup in."""
    return Text("\n").join(Text(show(cell), _STYLES.get(type(cell), "")) for cell in cells)


def _rendered(item: RichTable | Text, width: int, is_styled: bool) -> list[str]:
    console = Console(
        width=width,
        height=1,
        color_system="standard" if is_styled else None,
        force_jupyter=False,
        legacy_windows=False,
    )
    with console.capture() as captured:
        console.print(item)
    return [line.rstrip() for line in captured.get().split("\n")[:-1]]


def _listed(panel: Table, width: float) -> Iterator[str]:
    """Where one column's text is too long for a row, each row becomes a paragraph."""
    groups = panel.groups or [""] * len(panel.headers)
    names = [f"{group} {name}".strip() for group, name in zip(groups, panel.headers, strict=True)]
    for row in (*panel.rows, *panel.summary):
        if any(map(show, row[panel.keys :])) or panel.keys == len(row):
            cells = (f"{n}: {show(cell)}" for n, cell in zip(names, row, strict=True) if show(cell))
            yield from wrapped("; ".join(cells), width)
