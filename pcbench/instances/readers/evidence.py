"""Could a table be a matrix of distances? Each function is one kind of evidence that it is not."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from pcbench.instances import names
from pcbench.instances.readers import guesses
from pcbench.instances.readers.block import Block
from pcbench.instances.readers.doubt import Doubt, Hint
from pcbench.instances.readers.grid import UNCALCULATED, Grid
from pcbench.instances.readers.hints import INSIST
from pcbench.instances.readers.spelling import is_text

_NARROW = 6  # columns: tables of points and of trips have a few, and a matrix may have any number
_SURELY_SORTED = 7  # rows: by chance, one column of distances in 5,040 rises throughout
_CORNERS_OF_MATRICES = "", "from", "client", "origin"
_MADE_UP_HEADER = re.compile(r"(v|x|c|col|column|field|var)[ _]?\d", re.IGNORECASE)
_NAME_THE_COLUMNS = (
    "points need the columns x and y, or lat and lon, and an edge list from, to and length; "
    "name them with --columns ROLE=HEADER"
)

Objection = tuple[str, list[Hint]] | None
"""The cause, and the readings that it suggests."""


def refuse_other_tables(grid: Grid, corners: Sequence[str]) -> None:
    """By what shows before any number is read."""
    (headers, columns), first = guesses.columns_of(grid), grid.rows[0]
    is_square = len(grid.rows) == len(first)
    meant = [
        h
        for h in first
        if names.column_name(h) in ("x", "y", "lat", "lon", "length", *names.ATTRIBUTES)
    ]
    words = [each.place for each in columns[1:] if all(map(_is_word, each.cells))]
    if first[0] and not is_square and len(meant) + (names.column_name(first[0]) in corners) > 1:
        cause = f"with the column {meant[0]} this is no matrix"
    elif words:
        cause = f"column {words[0] + 1} holds text, so this is no matrix"
    elif headers and not is_square and 1 < sum(map(names.names_identifiers, first)) < len(first):
        cause = "two columns are headed as identifiers, so this may be no matrix"
    elif 3 <= len(columns) <= _NARROW and guesses.lists_all_pairs(columns):
        cause = "two columns list every pair of their values, so this may be no matrix"
    else:
        return
    listed = f"; its columns are {', '.join(filter(None, first[:20]))}" * bool(headers)
    hints = [*guesses.other_layouts(grid), INSIST]
    raise Doubt(f"line {grid.lines[0]}: {cause}{listed}", hints, _NAME_THE_COLUMNS)


def _is_word(cell: str) -> bool:
    return is_text(cell) and cell != UNCALCULATED


def _has_real_labels(block: Block) -> bool:
    return bool(block.rows and block.columns and any(map(is_text, block.columns)))


def _one_row_or_column(block: Block) -> Objection:
    if min(block.values.shape) > 1 or block.values.size == 1 or _has_real_labels(block):
        return None
    side = "one row, for one client" if len(block.values) == 1 else "one column, for one site"
    return f"its numbers are just {side}", [Hint("condensed")]


def _half_a_matrix(block: Block) -> Objection:
    values = block.values
    if min(values.shape) < 2 or abs(values.shape[0] - values.shape[1]) > 1:
        return None
    is_empty, own = np.isnan(values) | (values == 0), np.ones(values.shape, bool)
    above, below = np.triu(own, 1), np.tril(own, -1)
    counts = (~np.isnan(values)).sum(axis=1)
    is_half = (np.diff(counts) == -1).all() or any(
        is_empty[side].all() and is_empty[other].mean() < 0.5
        for side, other in ((above, below), (below, above))
        if side.any() and other.any()
    )
    return ("one triangle of it is blank or 0", [Hint("triangle")]) if is_half else None


def _only_0_and_1(block: Block) -> Objection:
    values = np.nan_to_num(block.values)
    if values.size <= 4 or set(np.unique(values[0])) - {0, 1} or set(np.unique(values)) != {0, 1}:
        return None
    is_graph = block.is_square and not values.diagonal().any()
    return "it holds only 0 and 1", [Hint("adjacency")] * is_graph + [Hint("covers")]


def _mostly_zeros(block: Block) -> Objection:
    """Between the same nodes fewer will do, since a true 0 makes two rows the same."""
    values = block.aligned().values
    zeros = (values == 0).sum() - (values.diagonal() == 0).sum()
    share = zeros / max(1, values.size - min(values.shape))
    if values.size <= 4 or share <= (1 / 4 if block.same_nodes else 1 / 2):
        return None
    if (
        block.same_nodes
        and values.any()
        and np.array_equal(values[(values == 0).argmax(axis=1)], values)
    ):
        return None
    return f"{share:.0%} of its cells off the diagonal are 0", [Hint("adjacency")]


def _site_named_as_something_else(block: Block) -> Objection:
    if not block.columns or (block.rows and block.same_nodes):
        return None
    is_odd = names.names_no_site
    odd = [
        name
        for name in block.columns
        if is_odd(name) or (not block.rows and names.names_identifiers(name))
    ]
    if not odd or (len(odd) == len(block.columns) > 2 and not any(map(is_odd, odd))):
        return None
    may_label = odd[0] == block.columns[0] and not block.rows
    cause = f"the column {odd[0]} would be a site"
    return cause, [Hint.of(None, block.columns, {"label": 0})] * may_label


def _site_numbered_like_labels(block: Block) -> Objection:
    first, others = block.values[:, 0], block.values[:, 1:]
    if block.rows or block.same_nodes or others.shape[1] < 2 - bool(block.columns):
        return None
    if len(first) < 3 or (first != np.rint(first)).any() or len(set(first)) < len(first):
        return None
    rises = (np.diff(first) > 0).all()
    counts = first[0] in (0, 1) and (np.diff(first) == 1).all()
    is_apart = first.min() > 10 * np.nan_to_num(others, posinf=0).max()
    if not (
        counts
        or is_apart
        or (rises and len(first) >= _SURELY_SORTED)
        or _is_odd_one_out(block.columns)
    ):
        return None
    name = f"the column {block.columns[0]}" if block.columns else "the first column"
    cause = f"{name} would be a site, but is numbered like labels"
    return cause, [Hint.of(None, block.columns, {"label": 0})]


def _is_odd_one_out(headers: Sequence[str] | None) -> bool:
    """As in `pupil,K1,K2` and `pupil,North,South`."""
    if not headers or len(headers) < 3:
        return False
    stems = [re.sub(r"\d+", "#", header) for header in headers]
    have_one_stem = len(set(stems[1:])) == 1 and stems[0] != stems[1]
    return have_one_stem or (headers[0].islower() and not any(h.islower() for h in headers[1:]))


def _count_line(block: Block) -> Objection:
    """One as wide as the rows below it; a narrower one has been taken off."""
    values = block.values
    if block.rows or block.columns or not 2 <= values.shape[1] <= 3 or len(values) < 4:
        return None
    count, p = values[0, :2]
    is_count = count == len(values) - 1 and p.is_integer() and 1 <= p <= count
    return ("its first line may count the others", []) if is_count else None


_OBJECTIONS: tuple[Callable[[Block], Objection], ...] = (
    _site_named_as_something_else,
    _one_row_or_column,
    _half_a_matrix,
    _only_0_and_1,
    _mostly_zeros,
    _count_line,
    _site_numbered_like_labels,
)


def refuse_other_blocks(block: Block, guess: Callable[[], list[Hint]]) -> None:
    """`guess` gives the readings as points or pairs."""
    if (negative := block.values < 0).any() and block.values.shape[1] <= _NARROW:
        cause = f"{block.numbers.first(negative)} is negative, so this is no matrix"
        raise Doubt(cause, guess(), _NAME_THE_COLUMNS)
    for objection in _OBJECTIONS:
        if found := objection(block):
            cause, hints = found
            if not hints or hints[0].layout is None:
                others = guess() if block.values.shape[1] <= _NARROW else []
                hints = [*others, *hints] if not others or others[0].layout != "od" else others
            raise Doubt(
                f"{cause}, so this may be no matrix of distances",
                [*hints, INSIST],
                _NAME_THE_COLUMNS,
            )


def doubt(block: Block, guess: Callable[[], list[Hint]]) -> Doubt | None:
    """Of a valid matrix that could as well be something else."""
    width, first = block.values.shape[1], block.values[:, 0]
    if block.same_nodes or block.values.size == 1:
        return None
    may_be_labels = not block.rows and bool(block.columns) and width > 1
    may_be_labels &= (
        len(first) > 2 and (first == np.rint(first)).all() and (np.diff(first) > 0).all()
    )
    is_narrow = 2 <= width <= _NARROW and (not _has_real_labels(block) or _may_be_axes(block))
    if not (is_narrow or may_be_labels):
        return None
    hints = [
        *guess() * is_narrow,
        *[Hint.of(None, block.columns, {"label": 0})] * bool(may_be_labels),
    ]
    cause = f"this is read as a matrix of {block.size()}, but may be something else"
    return Doubt(cause, [*hints, INSIST], _NAME_THE_COLUMNS)


def _may_be_axes(block: Block) -> bool:
    """Its headers are those of variables and not of places, or its columns have no common scale."""
    headers, values = block.columns or (), block.values
    if any(names.axis_of(h) is not None or _MADE_UP_HEADER.fullmatch(h) for h in headers):
        return True
    if not np.isfinite(values).all():
        return False
    is_matrix_corner = names.column_name(block.corner) in _CORNERS_OF_MATRICES
    if (
        len(headers) <= 3
        and all(map(str.islower, headers))
        and not is_matrix_corner
        and not any(map(_is_numbered, headers))
    ):
        return True
    low, high = values.min(axis=0), values.max(axis=0)
    gaps = low[:, None] - high - np.maximum.outer(high - low, high - low)
    return len(values) > 3 and bool((gaps > 0).any())


def _is_numbered(header: str) -> bool:
    return header[-1:].isdecimal()
