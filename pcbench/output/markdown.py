"""A table as Markdown."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from urllib.parse import quote

from pcbench.output.panels import Ruler, panels
from pcbench.output.table import Best, Cell, Figure, Printed, Table, show

# About what a page on a code host shows without scrolling. Only tables with sections are split.
_RULER = Ruler(len, gap=3, page=130)
WIDE = Ruler(len, gap=3, page=200)
"""For a table that must stay in one piece, and may scroll a little."""


def markdown_text(cell: Cell) -> str:
    if isinstance(cell, Best):
        return f"**{cell}**"
    if isinstance(cell, Printed) and cell.strip():
        return "*{}*".format(cell.strip().replace("*", r"\*").replace("<", "&lt;"))
    if not isinstance(cell, str) or isinstance(cell, Figure):
        return show(cell)
    text = show(cell).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", text)


def link(text: str, target: str) -> str:
    return f"[{markdown_text(text)}]({quote(target)})"


def to_markdown(table: Table) -> str:
    blocks = [f"### {markdown_text(table.title)}"] if table.title else []
    blocks += map(markdown_text, table.lead)
    parts = panels(table, _RULER) if table.sections else [replace(table, title="")]
    for panel in parts if table.rows else ():
        blocks += [f"*{markdown_text(panel.title)}*"] * bool(panel.title)
        blocks.append("\n".join(_grid(panel)))
    if table.notes:
        blocks.append("\n".join(f"- {markdown_text(note)}" for note in table.notes))
    return "\n\n".join(blocks) + "\n"


def _grid(table: Table) -> Iterator[str]:
    """Markdown has one row of headers, so those under a group make the first row."""

    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(cells) + " |"

    headers, spans = list(map(markdown_text, table.headers)), table.spans()
    yield line(
        markdown_text(group) * (k == span[0]) if group else headers[k]
        for group, span in spans
        for k in span
    )
    yield "|" + "".join("---:|" if table.is_numeric(k) else "---|" for k in range(len(headers)))
    if any(table.groups):
        italic = [header if header.startswith("*") else f"*{header}*" for header in headers]
        yield line(italic[k] if group else "" for group, span in spans for k in span)
    yield from (line(map(markdown_text, row)) for row in (*table.rows, *table.summary))
