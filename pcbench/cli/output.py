"""Print tables, and write them to a run folder."""

import math
import os
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click

from pcbench.atomic import write_atomically
from pcbench.output.latex import to_latex
from pcbench.output.markdown import to_markdown
from pcbench.output.table import Table, show, to_csv
from pcbench.output.terminal import to_lines

WRITERS: dict[str, Callable[[Table], str]] = {"md": to_markdown, "csv": to_csv, "tex": to_latex}


def say(message: str) -> None:
    """A remark on standard error."""
    click.echo(show(message), err=True)


def print_table(table: Table, form: str = "table") -> None:
    """A file or a pipe gets whole rows, unless COLUMNS gives it a width."""
    if form != "table":
        sys.stdout.write(WRITERS[form](table))
        return
    has_width = sys.stdout.isatty() or os.environ.get("COLUMNS", "").isdigit()
    width = shutil.get_terminal_size().columns if has_width else math.inf
    click.echo("\n".join(to_lines(table, width, partial(click.style, bold=True))))


def write_table(table: Table, folder: Path, stem: str) -> None:
    for suffix, writer in WRITERS.items():
        write_atomically(folder / f"{stem}.{suffix}", writer(table))
