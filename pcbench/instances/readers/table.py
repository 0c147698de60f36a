"""Choose the layout of a user's table: by what the user says, or else by its header."""

from pcbench.errors import InputError
from pcbench.instances import names
from pcbench.instances.instance import Instance
from pcbench.instances.names import column_name
from pcbench.instances.readers import matrix, pairs
from pcbench.instances.readers.columns import Columns, Header
from pcbench.instances.readers.grid import NO_ROUTE, Grid
from pcbench.instances.readers.points import points
from pcbench.instances.readers.reading import EARTH, PAIR, PLANE, Reading, Roles, find_pair
from pcbench.instances.readers.spelling import is_text, looks_numeric


def parse(grid: Grid, reading: Reading) -> Instance:
    if named := with_named_columns(grid, reading):
        return named
    if reading.layout in (None, "matrix"):
        return matrix.parse(grid, reading)
    return _read(_by_position(grid, reading), reading)


def with_named_columns(grid: Grid, reading: Reading) -> Instance | None:
    if reading.layout == "matrix":
        return None
    header = Header.find(grid, reading, lambda roles, _: roles.keys() >= set(PAIR))
    header = header or Header.find(grid, reading, has_coordinates)
    if header is None:
        return None
    if reading.layout is None and not reading.chosen(header.texts):
        if _is_matrix(header):
            return None
        _refuse_trips_with_coordinates(header)
    return _read(header, reading)


def has_coordinates(roles: Roles, headers: object = None) -> bool:
    return any(roles.keys() >= set(kind) for kind in (PLANE, EARTH))


def _read(header: Header, reading: Reading) -> Instance:
    if header.roles.keys() >= set(PAIR):
        return pairs.parse(header, reading)
    return points(Columns(header, reading))


def _is_matrix(header: Header) -> bool:
    """Sites may be called x and y, or u and v: then the rows have the same names."""
    row_names = [column_name(row[0]) for row in header.grid.rows[header.row + 1 :]]
    own = list(map(column_name, header.texts))
    if sorted(row_names) == sorted(own[1:]):
        return True
    if "x" in header.roles and own[0] == "" and not looks_numeric(row_names[0]) and "z" in own:
        raise InputError(
            "this could be points or a matrix; give --layout points or --layout matrix"
        )
    return False


def _refuse_trips_with_coordinates(header: Header) -> None:
    has_cost = "length" in header.roles or any(map(names.names_a_cost, header.texts))
    known = find_pair(dict(enumerate(header.texts)), names.TRIP_HEADERS + names.ROAD_HEADERS)
    if known and has_cost and not header.roles.keys() >= set(PAIR):
        raise InputError(
            "there are columns for points and for pairs; give --layout points, od or edges"
        )


def _by_position(grid: Grid, reading: Reading) -> Header:
    """With a layout but no known headers, just the right number of columns tells their roles."""
    title = len(grid.rows) - len(matrix.without_title(grid).rows)
    first, last = grid.rows[title], grid.rows[-1]
    has_header = is_text(first[-1]) and first[-1] not in NO_ROUTE and len(grid.rows) > title + 1
    width = len(first) if has_header else max(map(len, grid.rows[title:]))
    texts = first if has_header else [f"column {k + 1}" for k in range(width)]
    roles = reading.roles(texts)
    free = [k for k in range(width) if k not in roles.values()]
    wanted = [
        role
        for role in (PLANE if reading.layout == "points" else (*PAIR, "length"))
        if role not in roles
    ]
    if reading.layout == "points" and len(free) == len(wanted) + 1 and "label" not in roles:
        text = [
            k
            for k in free
            if any(map(is_text, last[k : k + 1]))
            or column_name(texts[k]) in ("", *names.LABELS)
            or names.names_identifiers(texts[k])
        ]
        if len(text) == 1:
            roles["label"] = free.pop(free.index(text[0]))
    if len(free) != len(wanted) or roles.keys() & EARTH:
        example = ",".join(f"{role}=HEADER" for role in wanted)
        raise InputError(
            f"--layout {reading.layout}: the columns are {', '.join(texts[:20])}; "
            f"say which is which with --columns {example}"
        )
    return Header(
        grid, title - (not has_header), texts, roles | dict(zip(wanted, free, strict=True))
    )
