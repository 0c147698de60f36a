"""A user's table: points, an edge list, or a matrix."""

import numpy as np

from pcbench.errors import InputError, warn
from pcbench.instances.distances import Matrix, Points
from pcbench.instances.instance import Instance
from pcbench.instances.names import (
    ATTRIBUTES,
    LABELS,
    column_name,
)
from pcbench.instances.network import Network
from pcbench.instances.readers.columns import Columns, attributes_of
from pcbench.instances.readers.grid import Grid, check_labels, read_grid
from pcbench.instances.readers.spelling import looks_numeric
from pcbench.limits import check_node_count

_CORNERS = ("", *LABELS, "from", "to", "client", "node", "index")
_MAX_TITLE_ROWS = 10


def parse(text: str) -> Instance:
    grid = read_grid(text)
    return with_named_columns(grid) or _matrix(grid)


def with_named_columns(grid: Grid) -> Instance | None:
    if (columns := Columns.under(grid, {"from", "to"})) is not None:
        return _edges(columns)
    columns = Columns.under(grid, {"x", "y"}, {"lat", "lon"})
    return None if columns is None or _is_matrix_of_x_and_y(columns) else points(columns)


def _is_matrix_of_x_and_y(columns: Columns) -> bool:
    """Sites may be called x and y: then the corner is blank, and the rows have the same names."""
    row_names = [column_name(row[0]) for row in columns.body.rows]
    if sorted(row_names) == sorted(columns.names[1:]):
        return True
    if columns.names[0] == "" and not looks_numeric(row_names[0]) and "z" in columns.names:
        raise InputError(
            "this could be points or a matrix; head the first column `name` for points"
        )
    return False


def points(columns: Columns) -> Instance:
    planar, on_earth = {"x", "y"} <= set(columns.names), {"lat", "lon"} <= set(columns.names)
    if planar and on_earth:
        raise InputError("there are both x, y and lat, lon; keep one pair")
    check_node_count(len(columns.body.rows), "the table")
    label_column = columns.label_column()
    labels = None if label_column is None else columns.body.labels(label_column)
    names = [*(("x", "y") if planar else ("lat", "lon")), *columns.attribute_names]
    numbers = columns.numbers(names, labels)
    columns.warn_of_unused(names, label_column)
    distances = Points(
        numbers.values[:, :2].copy(), metric="euclidean" if planar else "great-circle"
    )
    return Instance(distances, client_labels=labels, site_labels=labels, **attributes_of(numbers))  # type: ignore[arg-type]


def _edges(columns: Columns) -> Instance:
    length = next((name for name in ("length", "weight", "cost") if name in columns.names), None)
    if length is None:
        raise InputError("an edge list needs the columns from, to and length")
    body, ends = columns.body, [columns.names.index(name) for name in ("from", "to")]
    index: dict[str, int] = {}
    pairs = np.array([[index.setdefault(row[k], len(index)) for k in ends] for row in body.rows])
    if "" in index:
        raise InputError(
            f"line {body.lines[np.argwhere(pairs == index[''])[0, 0]]}: a node is blank"
        )
    check_node_count(len(index), "the edge list")
    numbers = Columns(
        [*columns.names[: (k := columns.names.index(length))], "length", *columns.names[k + 1 :]],
        body,
    ).numbers(["length"], None)
    columns.warn_of_unused(["from", "to", length], None)
    lengths = numbers.column("length")
    distinct = np.unique(np.column_stack([np.sort(pairs, axis=1), lengths]), axis=0)
    if len(np.unique(distinct[:, :2], axis=0)) < len(distinct):
        message = (
            "an edge is listed with two lengths; edges are undirected, and the last length wins"
        )
        warn(message)
    labels = tuple(index)
    return Instance(
        Network.from_edges(len(index), pairs, lengths), client_labels=labels, site_labels=labels
    )


def _matrix(grid: Grid) -> Instance:
    grid = _without_title(grid)
    header, has_row_labels = _matrix_layout(grid)
    body = grid if header is None else grid.from_row(1)
    width = max(map(len, body.rows)) if header is None else len(header) + has_row_labels
    body = body.padded(width)
    clients = body.labels(0) if has_row_labels else None
    if header is not None:
        check_labels(header, grid.lines[:1] * len(header))
    names = header or [str(k + 1) for k in range(width - has_row_labels)]
    if not names:
        raise InputError(f"line {grid.lines[0]}: there are no numbers here, or in any known format")
    numbers = body.numbers(range(has_row_labels, width), names, clients)
    numbers.refuse(np.isnan(numbers.values), 'is blank; write `inf` for "unreachable"')
    numbers.refuse(numbers.values < 0, "is negative")

    values, sites = numbers.values, None if header is None else tuple(header)
    if len(values) == len(names):
        if clients and sites and set(clients) == set(sites):
            position = {label: k for k, label in enumerate(sites)}
            values, sites = np.ascontiguousarray(values[:, [position[c] for c in clients]]), clients
        elif not values.diagonal().any():  # the same nodes both ways, labelled on one side
            clients, sites = clients or sites, sites or clients
    return Instance(Matrix(values), client_labels=clients, site_labels=sites)


def _without_title(grid: Grid) -> Grid:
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
    meant = {"x", "y", "lat", "lon", "length", *ATTRIBUTES} & set(map(column_name, first))
    is_square = len(rest) == len(first) - 1
    if first[0] and not is_square and len(meant) + (column_name(first[0]) in _CORNERS) > 1:
        raise InputError(
            f"line {line}: with the column {min(meant)} this is no matrix; points need the "
            "columns x and y, or lat and lon, and an edge list from, to and length"
        )
    named_rows = bool(rest) and sum(_is_text(row[0]) for row in rest) * 2 > len(rest)
    named_sites = sum(map(_is_text, first[1:])) * 2 >= max(1, len(first) - 1) or (
        len(first) == 1 and _is_text(first[0])
    )
    is_corner = column_name(first[0]) in _CORNERS or (
        _is_text(first[0]) and bool(rest) and not named_rows and not named_sites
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
    return None, named_rows or _is_text(first[0])


def _check_numbers_as_labels(first: list[str], clients: list[str], line: int) -> None:
    """A bare matrix whose first cell is spoilt looks like one that has numbers for labels."""
    corner, *sites = first
    if sites in _countings(len(sites)) or clients in _countings(len(clients)):
        return
    if not all(label.isdecimal() or _is_text(label) for label in sites + clients):
        raise InputError(
            f"line {line}, column 1: {corner[:40]!r} is not a number; "
            "if the first row and column are labels, make them whole numbers or words"
        )
    if column_name(corner) not in _CORNERS[1:]:
        message = "the first row and column are read as labels, since the first cell is no number"
        warn(message)


def _is_text(cell: str) -> bool:
    return bool(cell) and not looks_numeric(cell) and cell.lower() not in ("nan", "na", "n/a", "-")


def _countings(count: int) -> list[list[str]]:
    return [[str(k + start) for k in range(count)] for start in (0, 1)]
