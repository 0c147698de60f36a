"""A column of points as well-known text, such as `POINT (10 50)`, as GeoPandas and PostGIS save."""

import re
from dataclasses import replace

import numpy as np

from pcbench.errors import InputError
from pcbench.instances import systems
from pcbench.instances.readers.doubt import Doubt, Hint
from pcbench.instances.readers.grid import Grid
from pcbench.instances.readers.reading import EARTH, PLANE, Reading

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
    cells = (
        (r, c, cell)
        for r, row in enumerate(grid.rows[1:_WITHIN_ROWS])
        for c, cell in enumerate(row)
    )
    top, column = next(((r, c) for r, c, cell in cells if _GEOMETRY.match(cell)), (0, None))
    if column is None or column >= len(header := grid.rows[top]):
        return None
    body = grid.whole().from_row(top + 1).padded(len(header))
    found = [_point(row[column], line) for row, line in zip(body.rows, body.lines, strict=True)]
    if len({match[1] for match in found}) > 1:
        raise InputError(f"the column {header[column]} has points of more than one SRID")
    try:
        xy = np.array([match.groups()[1:] for match in found], np.float64)
    except ValueError as error:
        raise InputError(f"the column {header[column]}: {error}") from None
    told = {role for role, k in reading.chosen(header).items() if k == column}
    reading.use(header, list(told))
    if found[0][1]:
        located = systems.located(xy, f"EPSG:{found[0][1]}", reading.systems)
    elif told & {*EARTH, *PLANE} or (np.abs(xy) > [180, 90]).any():
        located = systems.Located(xy, bool(told & {*EARTH}), "the unit of the coordinates")
    else:
        hints = [Hint.of(None, header, dict.fromkeys(axes, column)) for axes in (EARTH, PLANE)]
        raise Doubt(
            f"the column {header[column]} does not say whether its points are degrees", hints
        )
    new = [located.headers, *(tuple(map(repr, point)) for point in located.xy.tolist())]
    rows = [
        [*row[:column], first, *row[column + 1 :], second]
        for row, (first, second) in zip([header, *body.rows], new, strict=True)
    ]
    return replace(body, rows=rows, lines=[grid.lines[top], *body.lines], unit=located.unit)


def _point(cell: str, line: int) -> re.Match[str]:
    if (match := _POINT.fullmatch(cell)) is None:
        raise InputError(
            f"line {line}: {cell[:40]!r} is no POINT; make points first, as `centroid` does"
        )
    return match
