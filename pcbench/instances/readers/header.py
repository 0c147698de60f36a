"""Find the row that names a table's columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pcbench.errors import InputError, about
from pcbench.instances.readers.doubt import Hint
from pcbench.instances.readers.grid import Grid
from pcbench.instances.readers.guesses import counts_up
from pcbench.instances.readers.reading import PAIR, Reading, Roles, refuse_repeats
from pcbench.instances.readers.spelling import is_text, looks_numeric

_HEADER_WITHIN_ROWS = 30


@dataclass(frozen=True)
class Header:
    grid: Grid
    row: int
    """Where there is none, the one before the data."""
    texts: Sequence[str]
    roles: Roles
    is_made_up: bool = False

    @classmethod
    def at(cls, grid: Grid, row: int, roles: Roles) -> "Header":
        return cls(grid, row, _header_texts(grid, row), roles)

    @classmethod
    def made_up(cls, grid: Grid, first_row: int, roles: Roles) -> "Header":
        texts = [f"column {k + 1}" for k in range(max(map(len, grid.rows[first_row:])))]
        return cls(grid, first_row - 1, texts, roles, is_made_up=True)

    def hint(self, layout: str | None, roles: Roles) -> Hint:
        return Hint.of(layout, None if self.is_made_up else self.texts, roles)

    @classmethod
    def find(
        cls, grid: Grid, reading: Reading, fits: Callable[[Roles, list[str]], object]
    ) -> "Header | None":
        """The first row that fits. What is above it is a title."""
        for index in range(min(len(grid.rows), _HEADER_WITHIN_ROWS)):
            row = _header_texts(grid, index)
            if (
                reading.has_positions
                and row[0][:2] in ("#", "%", "# ", "% ")
                and len(row) != len(grid.rows[-1])
            ):
                continue
            if fits(roles := reading.roles(row), row):
                if reading.has_positions and _is_data(row, roles, grid.rows[-1]):
                    return cls.made_up(grid, index, roles)
                with about(f"line {grid.lines[index]}"):
                    refuse_repeats(row, roles)
                    if index + 1 == len(grid.rows):
                        raise InputError("there is a header, but no data")
                return cls(grid, index, row, roles)
        return None


def _is_data(row: Sequence[str], roles: Roles, last: Sequence[str]) -> bool:
    """With columns by position there may be no header."""
    numeric = [k for role, k in roles.items() if role not in ("label", *PAIR)]
    if numeric:
        return all(looks_numeric(row[k]) for k in numeric)
    return list(map(looks_numeric, row)) == list(map(looks_numeric, last))


def _header_texts(grid: Grid, index: int) -> list[str]:
    """Without the mark of a comment, and with the cell that R leaves out above its row names."""
    row, below = grid.rows[index], grid.rows[index + 1 :]
    if row[0] == "#" and below and len(row) == len(below[0]) + 1:
        return row[1:]
    if not below or not all(len(each) == len(row) + 1 for each in below) or not is_text(row[-1]):
        return row
    firsts = [each[0] for each in below]
    are_row_names = counts_up(firsts) or (grid.delimiter == " " and all(map(is_text, firsts)))
    is_from_r = grid.is_quoted or (are_row_names and grid.delimiter != ",")
    return ["", *row] if is_from_r and len(set(firsts)) == len(firsts) else row
