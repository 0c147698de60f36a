"""A column of points as well-known text, such as `POINT (10 50)`, as GeoPandas and PostGIS save."""

import re

import numpy as np

from pcbench.errors import InputError
from pcbench.instances import systems
from pcbench.instances.names import EARTH, PLANE
from pcbench.instances.readers.grid import Grid
from pcbench.instances.readers.reading import Reading, matches

_NUMBER = r"[+-]?[0-9.]+(?:e[+-]?[0-9]+)?"
_POINT = re.compile(
    rf"(?:SRID=([0-9]+);)?\s*(?:MULTI)?POINT\s*Z?M?\s*\(+\s*({_NUMBER})\s+({_NUMBER})[^,()]*\)+",
    re.IGNORECASE,
)
_GEOMETRY = re.compile(
    r"(SRID=[0-9]+;)?\s*(MULTI)?(POINT|LINESTRING|POLYGON)\s*Z?M?\s*(\(|EMPTY)", re.IGNORECASE
)
_WITHIN_ROWS = 30


def with_axes(grid: Grid, reading: Reading) -> Grid | None:
    """With the first coordinate in that column, and the second in a new one at the end."""
    head = np.ndenumerate(grid.cells[1:_WITHIN_ROWS])
    top, column = next((place for place, cell in head if _GEOMETRY.match(cell)), (0, None))
    if column is None or column >= len(header := grid.row(top)):
        return None
    body = grid.from_row(top + 1).with_width(len(header))
    found = list(map(_point, body.column(column), body.lines))
    if len({match[1] for match in found}) > 1:
        raise InputError(f"the column {header[column]} has points of more than one SRID")
    try:
        xy = np.array([match.groups()[1:] for match in found], np.float64)
    except ValueError as error:
        raise InputError(f"the column {header[column]}: {error}") from None
    told = {role for role, wanted in reading.columns if matches(wanted, header) == [column]}
    reading.use(header, list(told))
    if found[0][1]:
        located = systems.located(xy, f"EPSG:{found[0][1]}", reading.systems)
    elif told & {*EARTH, *PLANE} or (np.abs(xy) > [180, 90]).any():
        located = systems.Located(xy, bool(told & {*EARTH}), "the unit of the coordinates")
    else:
        name = header[column]
        raise InputError(
            f"the column {name} does not say whether its points are degrees; give --columns "
            f"lat={name},lon={name} if they are, or else --columns x={name},y={name}"
        )
    axes = np.vstack([located.headers, located.xy.astype(str)]).astype(object)
    cells = np.column_stack([grid.from_row(top).with_width(len(header)).cells, axes[:, 1]])
    cells[:, column] = axes[:, 0]
    return Grid(cells, grid.lines[top:], ",", located.unit)


def _point(cell: str, line: int) -> re.Match[str]:
    if (match := _POINT.fullmatch(cell)) is None:
        raise InputError(f"line {line}: {cell[:40]!r} is no POINT; make points, as `centroid` does")
    return match
