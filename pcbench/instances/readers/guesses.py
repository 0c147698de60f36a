"""What a table with unknown headers might be, from what its columns hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from pcbench.arrays import Floats
from pcbench.instances import names
from pcbench.instances.readers.doubt import Hint
from pcbench.instances.readers.grid import NO_ROUTE, Grid
from pcbench.instances.readers.spelling import is_text, looks_numeric, plain_number

_MOST_ROWS = 2000
_MOST_COLUMNS = 40  # a wider table is no list of points or pairs
_MOST_LENGTHS = 3  # to offer


@dataclass(frozen=True)
class Column:
    place: int
    header: str
    cells: Sequence[str]

    @cached_property
    def values(self) -> Floats | None:
        """Of those cells that are filled, if all of them are numbers."""
        filled = [cell for cell in self.cells if cell and cell not in NO_ROUTE]
        spelt = [plain_number(cell, "." if "." in cell else ",") for cell in filled]
        return np.array(spelt, np.float64) if filled and None not in spelt else None

    @property
    def is_numbering(self) -> bool:
        return counts_up(self.cells)

    @property
    def may_name_nodes(self) -> bool:
        is_figure = names.names_a_cost(self.header) or names.names_people(self.header)
        is_figure |= names.column_name(self.header) in ("length", *names.ATTRIBUTES)
        return not is_figure and all(self.cells) and len(set(self.cells)) > 1

    @property
    def is_figure(self) -> bool:
        is_label = names.names_identifiers(self.header) or self.is_numbering
        return self.values is not None and not is_label


def counts_up(cells: Sequence[str]) -> bool:
    """From 0 or from 1."""
    counting = [str(k) for k in range(len(cells) + 1)]
    return len(cells) > 2 and list(cells) in (counting[:-1], counting[1:])


def rise(cells: Sequence[str]) -> bool:
    """As whole numbers."""
    are_whole = all(cell.isdecimal() and len(cell) < 19 for cell in cells)
    return are_whole and len(cells) > 2 and all(int(a) < int(b) for a, b in pairwise(cells))


def columns_of(grid: Grid) -> tuple[list[str] | None, list[Column]]:
    """The headers, if it has any, and the first rows' columns."""
    first, last = grid.rows[0], grid.rows[-1]
    has_header = len(grid.rows) > 1 and all(
        is_text(cell) or not cell for cell in first[1:] or first
    )
    rows = grid.rows[has_header:_MOST_ROWS]
    headers = [""] * (len(last) == len(first) + 1) + first if has_header else None
    width = len(headers or last)
    cells = zip(*((row + [""] * width)[:width] for row in rows), strict=True)
    return headers, [Column(k, headers[k] if headers else "", own) for k, own in enumerate(cells)]


def other_layouts(grid: Grid) -> list[Hint]:
    headers, columns = columns_of(grid)
    if len(columns) > _MOST_COLUMNS:
        return []
    return _as_pairs(headers, columns) or _as_points(headers, columns)


@dataclass(frozen=True)
class _Ends:
    first: Column
    second: Column

    @cached_property
    def pairs(self) -> set[tuple[str, str]]:
        return set(zip(self.first.cells, self.second.cells, strict=True))

    @property
    def sizes(self) -> tuple[int, int]:
        return len(set(self.first.cells)), len(set(self.second.cells))

    @property
    def completeness(self) -> float:
        return len(self.pairs) / (self.sizes[0] * self.sizes[1])

    @property
    def overlap(self) -> float:
        return len(set(self.first.cells) & set(self.second.cells)) / min(self.sizes)

    @property
    def are_likely(self) -> bool:
        """Each row has a pair of its own, and the values come again."""
        rows = len(self.first.cells)
        come_again = max(self.sizes) < rows and self.completeness >= 0.5
        return len(self.pairs) >= 0.8 * rows and (come_again or self.overlap >= 0.5)


def lists_all_pairs(columns: Sequence[Column]) -> bool:
    if len(columns[0].cells) < max(6, len(columns) + 1):
        return False
    return any(
        min(ends.sizes) > 1 and ends.completeness == 1 and len(ends.pairs) == len(ends.first.cells)
        for ends in (_Ends(*pair) for pair in combinations(columns, 2))
    )


def _as_pairs(headers: list[str] | None, columns: list[Column]) -> list[Hint]:
    candidates = [each for each in columns if each.may_name_nodes]
    named = [each for each in candidates if names.names_identifiers(each.header)]
    every = (_Ends(*pair) for pair in combinations(named if len(named) > 1 else candidates, 2))
    likely = [ends for ends in every if ends.are_likely]
    if not likely:
        return []
    ends = max(likely, key=lambda each: max(each.completeness, each.overlap - 0.01))
    a, b = ends.first.place, ends.second.place
    figures = [each for each in columns if each.is_figure and each.place not in (a, b)]
    costs = [
        c
        for c in figures
        if names.names_a_cost(c.header) or names.column_name(c.header) == "length"
    ]
    has_own_trips = any(start == end for start, end in ends.pairs)
    if not figures:
        may_be_edges = ends.overlap >= 0.5 and not has_own_trips
        return [Hint.of("edges", headers, {"from": a, "to": b})] * may_be_edges
    hints: list[Hint] = []
    for length in (each.place for each in (costs or figures)[:_MOST_LENGTHS]):
        if ends.overlap < 0.5 or has_own_trips or ends.completeness == 1:
            ways = sorted([(a, b), (b, a)], key=lambda way: -len(set(columns[way[0]].cells)))
            hints += (
                Hint.of("od", headers, {"from": i, "to": j, "length": length}) for i, j in ways
            )
        else:
            hints.append(Hint.of("edges", headers, {"from": a, "to": b, "length": length}))
    return hints


def _as_points(headers: list[str] | None, columns: list[Column]) -> list[Hint]:
    figures = [c for c in columns if c.is_figure and not names.names_no_site(c.header)]
    if len(figures) == 3 and rise(figures[0].cells):
        figures = figures[1:]
    by_axis = [[c for c in columns if names.axis_of(c.header) == axis] for axis in (0, 1)]
    is_named = list(map(len, by_axis)) == [1, 1]
    if is_named:
        figures = [by_axis[0][0], by_axis[1][0]]
    elif len(figures) > 2:
        figures = [each for each in figures if not all(map(_is_whole, each.cells))]
    if len(figures) != 2 or (values := _side_by_side(figures)) is None:
        return []
    x, y = (each.place for each in figures)
    orders = [(y, x)] if is_named else [(x, y), (y, x)]
    if any(look_like_degrees(values[:, ::step]) for step in (1, -1)) or (
        is_named and "lat" in figures[1].header.lower()
    ):
        return [Hint.of(None, headers, {"lat": lat, "lon": lon}) for lat, lon in orders]
    if headers is None and len(columns) - (x == 1) == 2:
        return [Hint("points")]
    return [Hint.of(None, headers, {"x": x, "y": y})]


def _is_whole(cell: str) -> bool:
    return looks_numeric(cell) and not set(cell) & set(".,")


def _side_by_side(columns: list[Column]) -> Floats | None:
    values = [each.values for each in columns if each.values is not None]
    return np.column_stack(values) if len(values) == 2 and len(set(map(len, values))) == 1 else None


def look_like_degrees(xy: Floats) -> bool:
    """They are in range and have decimals, and unlike a drawing they lie away from the origin."""
    low, high = xy.min(axis=0), xy.max(axis=0)
    in_range = (np.maximum(-low, high) <= [180, 90]).all()
    return bool(in_range and (xy != np.rint(xy)).any() and np.maximum(low, -high).max() > 5)
