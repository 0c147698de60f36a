"""Read a user's table as what it says it is, or as what the user says. Refuse any other."""

from pcbench.errors import InputError
from pcbench.instances import names
from pcbench.instances.instance import Instance
from pcbench.instances.names import EARTH, PAIR, PLANE, column_name
from pcbench.instances.readers import block, matrix, pairs, wkt
from pcbench.instances.readers.cells import holds_text
from pcbench.instances.readers.columns import Columns, header_in, is_header
from pcbench.instances.readers.grid import Grid
from pcbench.instances.readers.points import points
from pcbench.instances.readers.reading import Reading, Roles


def parse(grid: Grid, reading: Reading) -> Instance:
    if reading.layout in block.LAYOUTS:
        return matrix.parse(grid, reading)
    if named := with_named_columns(grid, reading):
        return named
    if reading.layout is not None:
        return _by_position(grid, reading)
    return matrix.parse(grid, reading)


def with_named_columns(grid: Grid, reading: Reading) -> Instance | None:
    """Return the points or pairs that the headers or --columns name, or None if they name none."""
    if reading.has_positions and reading.layout in (None, "points") and _has_counts(grid, reading):
        return _after_count_line(grid, reading)
    is_told = reading.layout is not None or reading.has_positions
    of_pairs = Columns.find(grid, reading, lambda roles, _: roles.keys() >= set(PAIR))
    if (columns := of_pairs or with_coordinates(grid, reading)) is None:
        return None
    if not is_told and not reading.chosen(columns.headers):
        if matrix.has_labelled_columns(grid.from_row(len(grid) - len(columns.body) - 1)):
            return None  # its sites are called x and y, or u and v
        has_cost = "length" in columns.roles or any(map(names.names_a_cost, columns.headers))
        has_ends = names.other_headers(dict(enumerate(columns.headers)), PAIR)
        if has_cost and has_ends and not of_pairs:
            raise InputError("there are columns for points and for pairs; give --layout")
    return pairs.parse(columns) if of_pairs else points(columns)


def with_coordinates(grid: Grid, reading: Reading) -> Columns | None:
    """Return the table under a header that names coordinates, or with a column of WKT points."""
    columns = Columns.find(grid, reading, has_coordinates)
    axes = {k for role, k in columns.roles.items() if role in PLANE + EARTH} if columns else set()
    if len(axes) < 2 and (with_axes := wkt.with_axes(grid, reading)):
        return Columns.find(with_axes, reading, has_coordinates)
    return columns


def has_coordinates(roles: Roles, headers: object = None) -> bool:
    return any(roles.keys() >= set(kind) for kind in (PLANE, EARTH))


def _has_counts(grid: Grid, reading: Reading) -> bool:
    """Return whether the first line is `n` or `n p`, and just n lines follow."""
    counts = matrix.counts_in(grid)
    fits = 1 <= len(counts) <= 2 and counts[-1] <= counts[0] == len(grid) - 1 > 1
    is_past = "count_line" in reading.notes.get(reading.part, {})
    return not is_past and reading.decided("count_line", fits)


def _after_count_line(grid: Grid, reading: Reading) -> Instance:
    counts = matrix.counts_in(grid)
    instance = parse(grid.from_row(1), reading)
    return matrix.with_count_line(instance, grid.lines[0], counts[1] if len(counts) == 2 else None)


def _by_position(grid: Grid, reading: Reading) -> Instance:
    """With a layout but no known headers, just the right number of columns tells their roles."""
    is_points, table = reading.layout == "points", grid.without_title()
    if is_points and _has_counts(table, reading):
        return _after_count_line(table, reading)
    first = header_in(table, 0)
    roles, width = reading.roles(first), max(len(first), int(table.widths.max()))
    wanted = list(PLANE if is_points else (*PAIR, "length")[: max(2, width)])
    wanted = [role for role in wanted if role not in roles and not reading.declines(role)]
    free = [k for k in range(width) if k not in roles.values()]
    if is_points and len(free) == len(wanted) + 1 and "label" not in roles:
        labels = [k for k in free if k < len(first) and _holds_labels(table, k, first[k])]
        if len(labels) == 1:
            roles["label"] = free.pop(free.index(labels[0]))
    if len(free) != len(wanted) or roles.keys() & EARTH:
        how = ",".join(f"{role}=HEADER" for role in wanted)
        raise InputError(
            f"--layout {reading.layout}: line {table.lines[0]} is {matrix.shown(first)}; say "
            f"which is which with --columns {how}, or by position as in {wanted[0]}=#1"
        )
    roles |= dict(zip(wanted, free, strict=True))
    row = len(grid) - len(table)
    columns = Columns.at(grid, row, is_header(table, roles), roles, reading)
    return points(columns) if is_points else pairs.parse(columns)


def _holds_labels(table: Grid, column: int, header: str) -> bool:
    """Return whether a column is headed as labels, holds text, or numbers the rows."""
    below = table.from_row(1).column(column)
    numberings = [set(map(str, range(start, start + len(table)))) for start in (0, 1)]
    is_numbering = len(table) > 2 and any(set(below) <= each for each in numberings)
    is_named = column_name(header) in ("", *names.LABELS) or names.names_identifiers(header)
    return is_named or holds_text(below) or (column == 0 and is_numbering)
