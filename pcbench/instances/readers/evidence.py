"""Reasons to think that a table with no known headers is not a matrix."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import InputError
from pcbench.instances.names import ATTRIBUTES, column_name, names_a_cost, names_identifiers
from pcbench.instances.readers.grid import UNCALCULATED, Grid
from pcbench.instances.readers.spelling import is_text, looks_numeric

# Tables of points and of trips have a few columns. A matrix may have any number.
_NARROW = 6


def refuse_other_layouts(grid: Grid, corners: Sequence[str]) -> None:
    first, rest = grid.rows[0], grid.rows[1:]
    has_header = all(is_text(cell) or not cell for cell in first[1:] or first)
    rows = [row for row in (rest if has_header else grid.rows) if len(row) == len(first)]
    columns = list(zip(*rows, strict=True))
    is_square = len(rest) == len(first) - 1
    meant = {"x", "y", "lat", "lon", "length", *ATTRIBUTES} & set(map(column_name, first))
    if first[0] and not is_square and len(meant) + (column_name(first[0]) in corners) > 1:
        cause = f"with the column {min(meant)} this is no matrix"
    elif text := [k for k, cells in enumerate(columns) if k and all(map(_is_word, cells))]:
        cause = f"column {text[0] + 1} holds text, so this is no matrix"
    elif has_header and not is_square and 1 < sum(map(names_identifiers, first)) < len(first):
        cause = "two columns are headed as identifiers, so this may be no matrix"
    elif _lists_all_pairs(columns):
        cause = "two columns list every pair of their values, so this may be no matrix"
    else:
        return
    headers = f"; its columns are {', '.join(filter(None, first[:20]))}" * has_header
    raise InputError(
        f"line {grid.lines[0]}: {cause}{headers}; {_advice(first if has_header else None, columns)}"
    )


def _is_word(cell: str) -> bool:
    return is_text(cell) and cell != UNCALCULATED


def _lists_all_pairs(columns: Sequence[Sequence[str]]) -> bool:
    if not 3 <= len(columns) <= _NARROW or len(columns[0]) < max(6, len(columns) + 1):
        return False
    return any(
        min(len(set(a)), len(set(b))) > 1
        and len(set(a)) * len(set(b)) == len(a) == len(set(zip(a, b, strict=True)))
        for a, b in combinations(columns, 2)
    )


def _advice(headers: Sequence[str] | None, columns: Sequence[Sequence[str]]) -> str:
    """The options that would read it, as far as they can be guessed."""
    named = dict(zip(headers or (), columns, strict=False))
    costs = [h for h in named if column_name(h) == "length" or names_a_cost(h)]
    plain = [h for h in named if h and h not in costs and column_name(h) not in ATTRIBUTES]
    repeated = [h for h in plain if len(set(named[h])) < len(named[h])]
    if len(repeated) > 1 and (costs := costs or [h for h in plain if h not in repeated[:2]]):
        # There are mostly more clients than sites.
        clients, sites = sorted(repeated[:2], key=lambda h: -len(set(named[h])))
        return (
            f"if each row is a trip from a client to a site, give --layout od --columns "
            f"from={clients},to={sites},length={costs[0]}; or else another --layout"
        )
    numeric = [h for h in plain if looks_numeric(named[h][0]) and not names_identifiers(h)]
    x, y = numeric[:2] if len(numeric) > 1 else ("HEADER", "HEADER")
    return (
        "points need the columns x and y, or lat and lon, and an edge list from, to and length; "
        f"name them with --columns, as in x={x},y={y}, or give --layout"
    )


def doubt(values: Floats, header: Sequence[str] | None, has_row_labels: bool) -> str | None:
    """What else a valid matrix might be, and how to say so."""
    width, first, doubts = values.shape[1], values[:, 0], []
    if 2 <= width <= _NARROW:
        x, y = (header or ("", ""))[:2] if width == 2 else ("HEADER", "HEADER")
        doubts += [f"for points give {f'--columns x={x},y={y}' if header else '--layout points'}"]
        if width + has_row_labels > 2 and (first == np.rint(first)).all():
            doubts += ["for pairs --layout od or --layout edges"]
    counts_up = (
        len(first) > 2 and (first == np.rint(first)).all() and (first[1:] > first[:-1]).all()
    )
    if header and counts_up and not has_row_labels:
        doubts += [f"if the first column is labels, give --columns label={header[0]}"]
    elif header and (named := next(filter(names_identifiers, header), None)):
        doubts += [f"the column {named} is taken for a site"]
    return ", ".join(doubts) or None
