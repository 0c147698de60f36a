"""Print tables, and write them to a run folder."""

import sys
from pathlib import Path

import click
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from pcbench.atomic import write_atomically
from pcbench.output.table import WRITERS, Table, show

# Past this many rows, Rich's layout takes longer than tiny runs do.
_RICH_ROWS = 500


def say(message: str) -> None:
    """A remark on standard error."""
    click.echo(show(message), err=True)


def print_table(table: Table, form: str = "table") -> None:
    if form != "table":
        sys.stdout.write(WRITERS[form](table))
        return
    if table.title:
        click.secho(show(table.title), bold=True)
    if len(table.rows) > _RICH_ROWS:
        _print_plainly(table)
    elif table.rows:
        _print_with_rich(table)
    for note in table.notes:
        click.echo(show(note))


def _print_with_rich(table: Table) -> None:
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, header in enumerate(table.headers):
        grid.add_column(Text(show(header)), justify="right" if table.is_numeric(column) else "left")
    for rows, style in (table.rows, None), (table.summary, "bold"):
        for row in rows:
            grid.add_row(*(Text(show(cell)) for cell in row), style=style)
    # Never cut a figure short to fit the terminal.
    console = Console(width=10_000)
    with console.capture() as drawn:
        console.print(grid)
    # Padding after a long last column would wrap into blank lines.
    click.echo("\n".join(line.rstrip() for line in drawn.get().splitlines()))


def _print_plainly(table: Table) -> None:
    lines = [[show(cell) for cell in row] for row in (table.headers, *table.rows, *table.summary)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    pads = [str.rjust if table.is_numeric(k) else str.ljust for k in range(len(widths))]
    for line in lines:
        cells = zip(pads, line, widths, strict=True)
        sys.stdout.write("  ".join(pad(text, width) for pad, text, width in cells).rstrip() + "\n")


def write_table(table: Table, folder: Path, stem: str) -> None:
    for suffix, writer in WRITERS.items():
        write_atomically(folder / f"{stem}.{suffix}", writer(table))
