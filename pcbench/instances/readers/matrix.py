"""A table that is one block of numbers, with labels around it or a count line above."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from pcbench.errors import InputError, warn
from pcbench.instances.instance import Instance
from pcbench.instances.names import LABELS, column_name, names_identifiers
from pcbench.instances.readers import evidence, guesses
from pcbench.instances.readers.block import LAYOUTS, Block
from pcbench.instances.readers.doubt import Doubt, Hint
from pcbench.instances.readers.grid import NO_ROUTE, Grid, unique_labels
from pcbench.instances.readers.hints import INSIST
from pcbench.instances.readers.reading import Reading
from pcbench.instances.readers.spelling import is_text, looks_numeric

_CORNERS = ("", *LABELS, "from", "to", "client", "node", "index")
_MAX_TITLE_ROWS = 10


def parse(grid: Grid, reading: Reading) -> Instance:
    if reading.layout is None and not _counts(without_title(grid)):
        evidence.refuse_other_tables(without_title(grid), _CORNERS)
    grid = without_title(grid.whole())
    counts = _counts(grid) if reading.layout != "condensed" else []
    if not counts or is_triangle(grid.rows) or counts[0] != len(grid.rows) - 1:
        return from_block(_block(grid, reading), reading, lambda: guesses.other_layouts(grid))
    line, grid = grid.lines[0], grid.from_row(1)
    block = _block(grid, reading)
    width = block.values.shape[1]
    if reading.layout is None and width <= 3 and not block.same_nodes:
        hints = [*guesses.other_layouts(grid), INSIST]
        raise Doubt(f"line {line} counts the others, which may be points or a matrix", hints)
    instance = from_block(block, reading, list)
    p = counts[-1] if counts[1:] not in ([], [width]) else None
    return with_count_line(instance, line, p)


def with_count_line(instance: Instance, line: int, p: int | None) -> Instance:
    told = f"line {line} gives the size" + " and p" * bool(p)
    return replace(instance, p=p, reading=f"{instance.reading}; {told}")


def is_triangle(rows: list[list[str]]) -> bool:
    return {len(a) - len(b) for a, b in pairwise(rows)} in ({1}, {-1})


def _counts(grid: Grid) -> list[int]:
    """The first row, if it could be `n`, `n p`, `n m` or `n m p`."""
    first = grid.rows[0]
    are_counts = all(cell.isdecimal() and len(cell) < 10 and int(cell) for cell in first)
    is_short = len(grid.rows) > 2 and len(first) <= 3 and len(first) != len(grid.rows[-1])
    return list(map(int, first)) if are_counts and is_short else []


def from_block(block: Block, reading: Reading, guess: Callable[[], list[Hint]]) -> Instance:
    """`guess` gives the readings as points or pairs, where there is a doubt."""
    if reading.layout is not None:
        return LAYOUTS[reading.layout](block)
    evidence.refuse_other_blocks(block, guess)
    instance = LAYOUTS["matrix"](block)
    if doubt := evidence.doubt(block, guess):
        reading.doubts.append(doubt)
    return instance


def _block(grid: Grid, reading: Reading) -> Block:
    grid = _with_nulls_unreachable(grid)
    if reading.layout in (None, "triangle"):
        grid = _with_blank_half(grid)
    if reading.chosen(grid.rows[0]).get("label") == 0:
        reading.use(grid.rows[0][:1], ["label"])
        has_header = not reading.has_positions or not all(map(looks_numeric, grid.rows[0]))
        header, has_row_labels = grid.rows[0][1:] if has_header else None, True
    else:
        header, has_row_labels = _matrix_layout(grid)
    body = grid if header is None else grid.from_row(1)
    width = max(map(len, body.rows)) if header is None else len(header) + has_row_labels
    body = body.padded(width)
    clients = unique_labels(body.cells(0), body.lines) if has_row_labels else None
    sites = None if header is None else unique_labels(header, grid.lines[:1] * len(header))
    names = header or [str(k + 1) for k in range(width - has_row_labels)]
    if not names or not body.rows:
        raise InputError(f"line {grid.lines[0]}: there are no numbers here, or in any known format")
    numbers = body.numbers(range(has_row_labels, width), names, clients)
    has_corner = header is not None and len(grid.rows[0]) > len(header)
    return Block(numbers, clients, sites, grid.rows[0][0] * has_corner)


def _with_blank_half(grid: Grid) -> Grid:
    """R and pandas write `NA` or `NaN` in the half that they leave out."""
    marks = {*NO_ROUTE, "-"}
    count = sum(cell in marks for row in grid.rows if not marks.isdisjoint(row) for cell in row[1:])
    if 2 * count < (len(grid.rows) - 2) ** 2 or not count:
        return grid
    rows = [[cell * (cell not in marks) for cell in row] for row in grid.rows]
    return replace(grid, rows=rows)


def _with_nulls_unreachable(grid: Grid) -> Grid:
    """`null` is how OSRM writes that there is no route."""
    is_bare = all(looks_numeric(cell) or cell == "null" for cell in grid.rows[0])
    rows = [
        ["inf" if cell == "null" and (is_bare or (r and c)) else cell for c, cell in enumerate(row)]
        if "null" in row
        else row
        for r, row in enumerate(grid.rows)
    ]
    return replace(grid, rows=rows)


def without_title(grid: Grid) -> Grid:
    """A title is text that is much narrower than the table."""
    width, first = len(grid.rows[-1]), 0
    for row, following in zip(grid.rows[:_MAX_TITLE_ROWS], grid.rows[1:], strict=False):
        is_remark = row[0].startswith("#") and not any(map(looks_numeric, following))
        is_remark |= row[0][:2] in ("# ", "% ") or (row[0] in ("#", "%") and grid.delimiter == " ")
        narrow = len(row) == 1 < width and (
            width > 2 or not looks_numeric(following[-1]) or looks_numeric(following[0])
        )
        is_remark |= (
            grid.delimiter == " " and bool(_counts(grid.from_row(first + 1))) and len(row) != width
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
