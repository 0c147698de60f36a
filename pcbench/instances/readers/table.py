"""Choose the layout of a user's table: by what the user says, or else by its header."""

from dataclasses import replace

from pcbench.errors import warn
from pcbench.instances import names
from pcbench.instances.instance import Instance
from pcbench.instances.names import column_name
from pcbench.instances.readers import block, guesses, matrix, pairs, wkt
from pcbench.instances.readers.columns import Columns
from pcbench.instances.readers.doubt import Doubt, Hint
from pcbench.instances.readers.grid import NO_ROUTE, Grid
from pcbench.instances.readers.header import Header
from pcbench.instances.readers.hints import INSIST
from pcbench.instances.readers.points import points
from pcbench.instances.readers.reading import EARTH, PAIR, PLANE, Reading, Roles, find_pair
from pcbench.instances.readers.spelling import is_text, looks_numeric


def parse(grid: Grid, reading: Reading) -> Instance:
    if named := with_named_columns(grid, reading):
        return named
    if reading.layout is None or reading.layout in block.LAYOUTS:
        return matrix.parse(grid, reading)
    return _by_position(grid, reading)


def with_named_columns(grid: Grid, reading: Reading) -> Instance | None:
    if reading.layout in block.LAYOUTS:
        return None
    if reading.has_positions and reading.layout in (None, "points") and _has_count_line(grid):
        return _after_count_line(grid, reading)
    header = Header.find(grid, reading, lambda roles, _: roles.keys() >= set(PAIR))
    header = header or points_header(grid, reading)
    if header is None:
        return None
    if reading.layout is None and not reading.chosen(header.texts):
        if _is_matrix(header):
            return None
        _refuse_trips_with_coordinates(header)
    return _read(header, reading)


def points_header(grid: Grid, reading: Reading) -> Header | None:
    header = Header.find(grid, reading, has_coordinates)
    axes = [k for role, k in header.roles.items() if role in PLANE + EARTH] if header else []
    if len(set(axes)) < 2 and (with_axes := wkt.with_axes(grid, reading)):
        return Header.find(with_axes, reading, has_coordinates)
    return header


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
        raise Doubt("this could be points or a matrix", [Hint("points"), INSIST])
    return False


def _refuse_trips_with_coordinates(header: Header) -> None:
    has_cost = "length" in header.roles or any(map(names.names_a_cost, header.texts))
    known = find_pair(dict(enumerate(header.texts)), names.TRIP_HEADERS + names.ROAD_HEADERS)
    if known and has_cost and not header.roles.keys() >= set(PAIR):
        hints = [Hint("points"), Hint("od"), Hint("edges")]
        raise Doubt("there are columns for points and for pairs", hints, "give --layout")


def _has_count_line(grid: Grid) -> bool:
    """`n` or `n p` before n points."""
    first = grid.rows[0]
    if (
        not grid.may_have_count_line
        or len(first) > 2
        or not all(cell.isdecimal() and len(cell) < 10 for cell in first)
    ):
        return False
    return 1 <= int(first[-1]) <= int(first[0]) == len(grid.whole().rows) - 1 > 1


def _after_count_line(grid: Grid, reading: Reading) -> Instance:
    first, line = grid.rows[0], grid.lines[0]
    if len(first) == len(grid.rows[1]):
        warn(f"line {line} is read as n and p; if it is a point, add a header such as `x y`")
    instance = parse(replace(grid.whole().from_row(1), may_have_count_line=False), reading)
    return matrix.with_count_line(instance, line, int(first[1]) if len(first) == 2 else None)


def _by_position(grid: Grid, reading: Reading) -> Instance:
    """With a layout but no known headers, just the right number of columns tells their roles."""
    if reading.layout == "points" and _has_count_line(grid):
        return _after_count_line(grid, reading)
    untitled = matrix.without_title(grid)
    title, first = len(grid.rows) - len(untitled.rows), untitled.rows[0]
    has_header = is_text(first[-1]) and first[-1] not in NO_ROUTE and len(untitled.rows) > 1
    if len(first) == 2 and reading.layout == "edges":  # names alone, as the rows have
        has_header &= not any(set(first) & set(row) for row in untitled.rows[1:])
        has_header &= not is_text(untitled.rows[-1][-1]) or all(map(names.names_identifiers, first))
    header = Header.at(grid, title, {}) if has_header else Header.made_up(grid, title, {})
    texts, roles = header.texts, reading.roles(header.texts)
    free = [k for k in range(len(texts)) if k not in roles.values()]
    wanted = list(PLANE if reading.layout == "points" else (*PAIR, "length"))
    wanted = [role for role in wanted[: 2 if len(texts) == 2 else 3] if role not in roles]
    if reading.layout == "points" and len(free) == len(wanted) + 1 and "label" not in roles:
        labels = [k for k in free if _may_be_labels(k, texts[k], untitled.rows[has_header:])]
        if len(labels) == 1:
            roles["label"] = free.pop(free.index(labels[0]))
    if len(free) != len(wanted) or roles.keys() & EARTH:
        layouts = (None, "points") if reading.layout == "points" else (reading.layout,)
        raise Doubt(
            f"--layout {reading.layout}: the columns are {', '.join(texts[:20])}",
            [hint for hint in guesses.other_layouts(untitled) if hint.layout in layouts],
            f"say which is which with --columns {','.join(f'{role}=HEADER' for role in wanted)}",
        )
    return _read(replace(header, roles=roles | dict(zip(wanted, free, strict=True))), reading)


def _may_be_labels(column: int, header: str, rows: list[list[str]]) -> bool:
    is_named = column_name(header) in ("", *names.LABELS) or names.names_identifiers(header)
    is_numbered = column == 0 and guesses.counts_up([row[0] for row in rows])
    return is_named or is_numbered or any(map(is_text, rows[-1][column : column + 1]))
