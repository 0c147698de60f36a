"""A table that is one block of numbers, with labels around it or a count line above."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.instances.names import LABELS, column_name, names_a_figure, names_identifiers
from pcbench.instances.readers.block import LAYOUTS, Block
from pcbench.instances.readers.cells import NO_ROUTE, holds_text, numbers_in, unique_labels
from pcbench.instances.readers.columns import header_in
from pcbench.instances.readers.grid import Grid
from pcbench.instances.readers.reading import Reading
from pcbench.instances.readers.spelling import is_text, looks_numeric

OPTIONS = (
    "give --layout matrix, --layout points, --layout od (trips) or --layout edges, or for a "
    "block --layout triangle, --layout condensed, --layout covers or --layout adjacency; name "
    "columns by --columns x=HEADER,y=HEADER (or lat, lon) or "
    "--columns from=HEADER,to=HEADER,length=HEADER"
)
_CORNERS = ("", *LABELS, "from", "to", "client", "node", "index")
_MOST_SHOWN = 100  # characters of a header


def parse(grid: Grid, reading: Reading) -> Instance:
    """Return the block as the user's layout, or as a matrix if it evidently is one."""
    whole = table = grid.without_title()
    if reading.settled.get("has_header") is False and re.match("[#%] ", table.row(0)[0]):
        whole = table = table.from_row(1)  # a comment that is as wide as the table
    counts = counts_in(table)
    is_short = 0 < len(counts) <= 3 and len(table) > 2 and len(counts) != table.widths[-1]
    is_triangle = set(np.diff(table.widths)) in ({1}, {-1}) or reading.layout == "condensed"
    fits = bool(is_short) and counts[0] == len(table) - 1 and not is_triangle
    if has_counts := reading.decided("count_line", fits):
        table = table.from_row(1)
    if reading.layout is None and not _is_evident(table):
        raise unknown_table(whole.lines[0], whole.row(0))
    block = _block(table, reading)
    instance = from_block(block, reading, whole.lines[0], whole.row(0))
    if not has_counts:
        return instance
    width = block.values.shape[1]
    if len(counts) == 3 and counts[1] != width and not reading.stored:
        raise InputError(f"line {whole.lines[0]} is neither `n p` nor `n m p`, as m is {width}")
    p = None if counts[1:] in ([], [width]) else counts[-1]
    return with_count_line(instance, whole.lines[0], p)


def from_block(block: Block, reading: Reading, line: int, first_row: Sequence[str]) -> Instance:
    if reading.layout is None and not block.is_plain_matrix():
        why = ", as many of its cells are 0 or blank" * block.same_nodes
        raise unknown_table(line, first_row, why)
    labels = () if reading.stored else (*(block.rows or ()), *(block.columns or ()))
    if figure := next(filter(names_a_figure, labels), None):
        raise InputError(f"{figure} is no place; move it to a file for --attributes, or rename it")
    reading.note(layout=reading.layout or "matrix")
    return LAYOUTS[reading.layout or "matrix"](block)


def unknown_table(line: int, first_row: Sequence[str], why: str = "") -> InputError:
    cause = f"line {line} is {shown(first_row)}, which does not say what the table is"
    return InputError(f"{cause}{why}; {OPTIONS}")


def shown(row: Sequence[str]) -> str:
    text = ", ".join(row)
    return f"`{text}`" if len(text) <= _MOST_SHOWN else f"`{text[:_MOST_SHOWN]}...`"


def counts_in(table: Grid) -> list[int]:
    """Return the first row as whole numbers from 1 up, or nothing if it holds anything else."""
    first = table.row(0)
    are_counts = all(cell.isdecimal() and len(cell) < 10 and int(cell) for cell in first)
    return list(map(int, first)) if are_counts else []


def with_count_line(instance: Instance, line: int, p: int | None) -> Instance:
    told = f"line {line} gives the size and p" if p else f"line {line} gives the size"
    return replace(instance, p=p, reading=f"{instance.reading}; {told}")


def has_labelled_columns(table: Grid) -> bool:
    """Return whether the labels in the header are all among those in the first column."""
    corner, *sites = header_in(table, 0)
    if not sites or looks_numeric(corner) or len(sites) >= len(table):
        return False
    clients = ("\0".join(table.column(0)) + "\0").casefold()  # quicker than a set of millions
    return all(f"\0{site.casefold()}\0" in clients for site in sites)


def _has_zero_diagonal(table: Grid, has_header: bool, has_labels: bool) -> bool:
    """Return whether the cells beside such a header and labels are a square with 0 down it."""
    cells = table.cells[has_header:, has_labels : table.widths.max()]
    is_zero = (looks_numeric(cell) and not cell.strip("0.,+-") for cell in cells.diagonal())
    return len(set(cells.shape)) == 1 and cells.size > 0 and all(is_zero)


def _is_evident(table: Grid) -> bool:
    """Return whether the table says by its labels, or by its diagonal, that it is a matrix."""
    has_header, has_labels = holds_text(table.row(0)[1:]), holds_text(table.column(0)[1:])
    is_square = _has_zero_diagonal(table, has_header, has_labels)
    return has_labelled_columns(table) or (is_square and not (has_header and has_labels))


def _block(table: Grid, reading: Reading) -> Block:
    is_settled = "has_header" in reading.settled  # and with it the column of labels
    has_header = reading.decided("has_header", is_settled or _has_header(table, reading))
    headers, body = header_in(table, 0) if has_header else [], table.from_row(has_header)
    if not len(body):
        raise InputError(f"line {table.lines[0]}: there are no numbers here")
    if has_header and (body.widths == len(headers) + 1).all() and holds_text(body.column(0)):
        headers = ["", *headers]  # as R writes it
    label = None if is_settled else _label_column(table, headers, reading)
    label = reading.decided("label_column", label)
    body = body.with_width(len(headers) or int(body.widths.max()))
    first = int(bool(label and headers and not headers[0]))  # pandas' row numbers are no site
    columns = [k for k in range(first, body.cells.shape[1]) if k != label]
    if not columns:
        raise InputError(f"line {table.lines[0]}: there are no numbers here")
    clients = None if label is None else unique_labels(body.column(label), body.lines)
    names = [headers[k] if headers else str(k + (label is None)) for k in columns]
    if clients and reading.decided("labels_in_any_case", True):
        spellings = {client.casefold(): client for client in clients}
        if len(spellings) == len(clients) and set(map(str.casefold, names)) <= spellings.keys():
            names = [spellings[name.casefold()] for name in names]
    sites = unique_labels(names, table.lines[[0] * len(names)]) if headers else None
    # R and pandas write NA in the half that they leave out, and OSRM null for no route.
    blanks = (*NO_ROUTE, "-") if reading.layout == "triangle" else ("null",)
    numbers = numbers_in(body, columns, names, clients, blanks)
    if reading.layout != "triangle" and (is_blank := np.isnan(numbers.values)).any():
        numbers.values[is_blank & body.cells[:, columns].astype(bool)] = np.inf
    return Block(replace(numbers, values=np.ascontiguousarray(numbers.values)), clients, sites)


def _has_header(table: Grid, reading: Reading) -> bool:
    """Return whether the first row holds the sites' labels. Raises InputError if it may or not."""
    corner, *rest = first = table.row(0)
    label = reading.chosen(first).get("label")
    if holds_text([cell for cell in rest if cell not in NO_ROUTE]) or not corner:
        return True
    is_corner = column_name(corner) in _CORNERS or has_labelled_columns(table)
    if label is not None:  # it was named by its header, or else by its position
        return is_corner or not reading.has_positions
    if not is_text(corner):
        starts = (0, 1) if len(table) - 1 == len(first) else (0,) * (reading.layout == "matrix")
        numberings = ([str(k + start) for k in range(len(first))] for start in starts)
        if len(first) > 2 and first in numberings and not _has_zero_diagonal(table, False, False):
            raise InputError(
                f"line {table.lines[0]} may be site numbers: remove it, or add a header of names"
            )
        return False
    if is_corner or names_identifiers(corner) or not rest or not holds_text(table.column(0)[1:]):
        return True
    if reading.layout == "triangle" or _has_zero_diagonal(table, False, True):
        return False
    raise InputError(
        f"line {table.lines[0]} is {shown(first)}, which may be a header or a client's row; give "
        f"--columns label={corner} if it is a header, or else --columns label=#1"
    )


def _label_column(table: Grid, headers: Sequence[str], reading: Reading) -> int | None:
    """Return the column of the clients' labels, if any. Raises InputError if the first may be."""
    if (label := reading.chosen(headers or table.row(0)).get("label")) is not None:
        reading.use(headers or table.row(0), ["label"])
        return label
    if reading.declines("label"):
        return None
    has_text = holds_text(list(set(table.column(0)[bool(headers) :]) - set(NO_ROUTE)))
    if not headers:
        return 0 if has_text else None
    if has_text or column_name(headers[0]) in ("", *LABELS) or has_labelled_columns(table):
        return 0
    if len(headers) == 1 or _has_zero_diagonal(table, True, False):
        return None
    raise InputError(
        f"the column {headers[0]} may be a site or hold the clients' labels; give --columns "
        f"label={headers[0]} if it holds labels, or else --columns label=none"
    )
