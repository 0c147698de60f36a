"""Print tables, and write them to a run folder."""

import json
import math
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import click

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
    print_lines(partial(to_lines, table))


def print_lines(lines: Callable[[float, bool], Iterable[str]]) -> None:
    """Print what `lines` yields when it is given the terminal's width, and whether to use bold."""
    is_terminal = sys.stdout.isatty()
    has_width = is_terminal or os.environ.get("COLUMNS", "").isdigit()
    width = shutil.get_terminal_size().columns if has_width else math.inf
    click.echo("\n".join(lines(width, is_terminal)))


def print_json(rows: Iterable[Mapping[str, Any]]) -> None:
    """One array, with a line for each row."""
    sys.stdout.write("[")
    for number, row in enumerate(rows):
        sys.stdout.write("," * bool(number) + "\n" + json.dumps(row))
    sys.stdout.write("\n]\n")


def print_rows(rows: list[dict[str, Any]], for_people: Table, form: str) -> None:
    """Programs get every field, under its own name."""
    if form == "json":
        print_json(rows)
        return
    flat = Table(list(rows[0]), [list(map(_flat, row.values())) for row in rows])
    print_table(flat if form == "csv" else for_people, form)


def _flat(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | tuple) else value


def table_file_names(stem: str) -> list[str]:
    """Return the names of the files that a table is written to."""
    return [f"{stem}.{suffix}" for suffix in WRITERS]


def table_files(table: Table, stem: str) -> dict[str, str | bytes]:
    """Return the table in each format, by the name of its file."""
    return {f"{stem}.{suffix}": writer(table) for suffix, writer in WRITERS.items()}
