"""A table with a row for each client and a column for each site."""

import numpy as np

from pcbench.errors import InputError, warn
from pcbench.instances.distances.base import Matrix
from pcbench.instances.instance import Instance
from pcbench.instances.names import LABELS, column_name, names_identifiers
from pcbench.instances.readers import evidence
from pcbench.instances.readers.grid import Grid, unique_labels
from pcbench.instances.readers.labels import warn_of_lookalikes
from pcbench.instances.readers.reading import Reading
from pcbench.instances.readers.spelling import is_text, looks_numeric

_CORNERS = ("", *LABELS, "from", "to", "client", "node", "index")
_MAX_TITLE_ROWS = 10


def parse(grid: Grid, reading: Reading) -> Instance:
    if reading.layout is None:
        evidence.refuse_other_layouts(without_title(grid), _CORNERS)
    grid = without_title(grid.whole())
    grid = _with_nulls_unreachable(grid)
    labelled = reading.chosen(grid.rows[0]).get("label") == 0
    reading.use(grid.rows[0][:1], ["label"])
    header, has_row_labels = (grid.rows[0][1:], True) if labelled else _matrix_layout(grid)
    body = grid if header is None else grid.from_row(1)
    width = max(map(len, body.rows)) if header is None else len(header) + has_row_labels
    body = body.padded(width)
    clients = unique_labels(body.cells(0), body.lines) if has_row_labels else None
    sites = None if header is None else unique_labels(header, grid.lines[:1] * len(header))
    names = header or [str(k + 1) for k in range(width - has_row_labels)]
    if not names:
        raise InputError(f"line {grid.lines[0]}: there are no numbers here, or in any known format")
    numbers = body.numbers(range(has_row_labels, width), names, clients)
    numbers.refuse(np.isnan(numbers.values), 'is blank; write `inf` for "unreachable"')
    numbers.refuse(numbers.values < 0, "is negative; for points, give --layout points")

    values, same_nodes = numbers.values, False
    if len(values) == len(names):
        if clients and sites and (same_nodes := set(clients) == set(sites)):
            position = {label: k for k, label in enumerate(sites)}
            values, sites = np.ascontiguousarray(values[:, [position[c] for c in clients]]), clients
        elif same_nodes := not values.diagonal().any():  # labelled on one side at most
            clients, sites = clients or sites, sites or clients
    warn_of_lookalikes([*(clients or ()), *(sites or ())], "nodes")
    size = f"a matrix of {len(values):,} clients (rows) and {len(names):,} sites (columns)"
    if (
        reading.layout is None
        and not same_nodes
        and (doubt := evidence.doubt(values, header, has_row_labels))
    ):
        warn(f"this is read as {size}; {doubt}; --layout matrix says that it is one")
    sides = ["the first column"] * has_row_labels + ["the first row"] * (header is not None)
    labels = f"labels from {' and '.join(sides)}" if sides else "no labels"
    told = f"{size}, in the cells' unit; {labels}; unused: nothing"
    return Instance(Matrix(values), client_labels=clients, site_labels=sites, reading=told)


def _with_nulls_unreachable(grid: Grid) -> Grid:
    """`null` is how OSRM writes that there is no route."""
    is_bare = all(looks_numeric(cell) or cell == "null" for cell in grid.rows[0])
    rows = [
        ["inf" if cell == "null" and (is_bare or (r and c)) else cell for c, cell in enumerate(row)]
        if "null" in row
        else row
        for r, row in enumerate(grid.rows)
    ]
    return Grid(rows, grid.lines, grid.delimiter)


def without_title(grid: Grid) -> Grid:
    """A title is text that is much narrower than the table."""
    width, first = len(grid.rows[-1]), 0
    for row, following in zip(grid.rows[:_MAX_TITLE_ROWS], grid.rows[1:], strict=False):
        is_remark = row[0].startswith("#") and not any(map(looks_numeric, following))
        narrow = len(row) == 1 < width and (
            width > 2 or not looks_numeric(following[-1]) or looks_numeric(following[0])
        )
        if looks_numeric(row[0]) or not (narrow or is_remark):
            break
        first += 1
    return grid.from_row(first)


def _matrix_layout(grid: Grid) -> tuple[list[str] | None, bool]:
    """The site labels if there is a header, and whether the rows start with labels."""
    first, rest, line = grid.rows[0], grid.rows[1:], grid.lines[0]
    named_rows = bool(rest) and sum(is_text(row[0]) for row in rest) * 2 > len(rest)
    named_sites = sum(map(is_text, first[1:])) * 2 >= max(1, len(first) - 1) or (
        len(first) == 1 and is_text(first[0])
    )
    own_zeros = len(rest) == len(first) and all(
        row[k : k + 1] == ["0"] for k, row in enumerate(rest)
    )
    names_rows = names_identifiers(first[0]) and len(first) > 1 and not own_zeros
    names_rows &= all(len(row) <= len(first) for row in rest) and not any(
        map(names_identifiers, first[1:])
    )
    is_corner = (
        column_name(first[0]) in _CORNERS
        or names_rows
        or (is_text(first[0]) and bool(rest) and not named_rows and not named_sites)
    )
    if not rest and (named_sites or is_corner):
        raise InputError(f"line {line}: there are no numbers here, or in any known format")
    if is_corner:
        if not named_rows and not named_sites:
            _check_numbers_as_labels(first, [row[0] for row in rest], line)
        return first[1:], True
    if named_sites:
        no_corner = all(len(row) == len(first) + 1 for row in rest)  # as R writes it
        repeats_header = [row[0] for row in rest] == first[1:]
        labelled = named_rows or no_corner or repeats_header
        if not labelled and [row[0] for row in rest] in _countings(len(rest)) and len(rest) > 2:
            raise InputError(
                f"line {line}: the column {first[0]!r} could be labels or distances; "
                "leave its header blank if it is labels, or else add a column of labels"
            )
        return (first[1:] if labelled and not no_corner else first), labelled
    if len(first) > 2 and first in _countings(len(first)) and len(rest) == len(first):
        raise InputError(
            f"line {line}: this row could be site numbers or distances; "
            "remove it if it is numbers, or else add a header of names"
        )
    return None, named_rows or is_text(first[0])


def _check_numbers_as_labels(first: list[str], clients: list[str], line: int) -> None:
    """A bare matrix whose first cell is spoilt looks like one that has numbers for labels."""
    corner, *sites = first
    if sites in _countings(len(sites)) or clients in _countings(len(clients)):
        return
    if not all(label.isdecimal() or is_text(label) for label in sites + clients):
        raise InputError(
            f"line {line}, column 1: {corner[:40]!r} is not a number; "
            "if the first row and column are labels, make them whole numbers or words"
        )
    if column_name(corner) not in _CORNERS[1:]:
        message = "the first row and column are read as labels, since the first cell is no number"
        warn(message)


def _countings(count: int) -> list[list[str]]:
    return [[str(k + start) for k in range(count)] for start in (0, 1)]
