"""A table whose columns have roles: points, pairs or attributes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pcbench.arrays import Array, Floats, Ints
from pcbench.errors import InputError, did_you_mean
from pcbench.instances import names
from pcbench.instances.names import ATTRIBUTES, EARTH, FLAGS, LABELS, PAIR, column_name, squeezed
from pcbench.instances.readers.cells import NO_ROUTE, Numbers, flags_in, holds_text, numbers_in
from pcbench.instances.readers.grid import Grid
from pcbench.instances.readers.reading import Reading, Roles, matches
from pcbench.instances.readers.spelling import is_text, looks_numeric

_HEADER_WITHIN_ROWS = 30
_NO_LABELS = {*names.KNOWN, "geometry", "geom", "wkt"}
_NUMERIC_ROLES = {*names.PLANE, *EARTH, "z", "length", "reverse", *ATTRIBUTES}


@dataclass(frozen=True)
class Columns:
    headers: Sequence[str]
    """Without a header in the file, these are #1, #2 and so on."""
    body: Grid
    roles: Roles
    reading: Reading
    title: str = ""

    @classmethod
    def at(cls, grid: Grid, row: int, has_header: bool, roles: Roles, reading: Reading) -> Self:
        """Return the table that starts in this row of the grid."""
        body = grid.from_row(row + has_header)
        if not len(body):
            raise InputError(f"line {grid.lines[row]}: there is a header, but no data")
        numbered = [f"#{k + 1}" for k in range(0 if has_header else body.widths.max())]
        headers = header_in(grid, row) if has_header else numbered
        if grid.separator == " " and body.widths.max() < len(headers):
            raise InputError(
                f"line {grid.lines[row]} has more words than any row has cells, as in a "
                "fixed-width table; save it as CSV"
            )
        for role in (each.removesuffix(" again") for each in roles if each.endswith(" again")):
            twice = f"there are two columns for {role}; pick one with --columns {role}=HEADER"
            raise InputError(f"line {grid.lines[row]}: {twice}")
        title = " ".join(cell for above in range(row) for cell in grid.row(above))
        reading.note(has_header=has_header)
        return cls(headers, body.with_width(len(headers)), dict(roles), reading, title)

    @classmethod
    def find(cls, grid: Grid, reading: Reading, fits: Callable[..., object]) -> Self | None:
        """Return the table under the first row whose roles and headers fit. Above it is a title."""
        first = len(grid) - len(grid.without_title()) if reading.has_positions else 0
        for row in range(first, min(len(grid), _HEADER_WITHIN_ROWS)):
            headers = header_in(grid, row)
            if fits(roles := reading.roles(headers), headers):
                has_header = reading.settled.get("has_header", not reading.has_positions or None)
                if has_header is None:
                    has_header = is_header(grid.from_row(row), roles)
                return cls.at(grid, row, has_header, roles, reading)
        return None

    @property
    def free(self) -> list[int]:
        """The columns that have no role."""
        return [k for k in range(len(self.headers)) if k not in self.roles.values()]

    @property
    def attribute_roles(self) -> list[str]:
        return [role for role in ATTRIBUTES if role in self.roles]

    def may_take(self, role: str) -> bool:
        """Return whether it is still open which column has this role."""
        is_settled = "columns" in self.reading.settled or self.reading.declines(role)
        return role not in self.roles and not is_settled

    def take_named(self, role: str, headers: Sequence[str]) -> None:
        """Give an optional role to the column with one of these headers, if there is one."""
        named = [k for k in self.free if squeezed(self.headers[k]) in headers]
        if named and self.may_take(role) and self.reading.settled.get("optional_roles", True):
            self.roles[role] = named[0]

    def take_label(self) -> list[str] | None:
        """Return the labels: of the column `name`, `id` or `site`, or else of a column of text."""
        cells_of, own = self.body.column, {k: column_name(self.headers[k]) for k in self.free}
        if self.may_take("label"):
            named = [k for label in (*LABELS, "osmid") for k in own if own[k] == label]
            if len(named) == 1 and all(cells_of(named[0])):
                self.roles["label"] = named[0]
                return cells_of(named[0])
            others = [k for k in own if own[k] not in _NO_LABELS and holds_text(cells_of(k))]
            if self.headers[0] == "#1" and 0 in own and all(map(str.isdecimal, cells_of(0))):
                others.append(0)
            identifiers = [k for k in own if named and names.names_identifiers(self.headers[k])]
            telling = (k for k in named or others if len(set(cells_of(k)) - {""}) == len(self.body))
            candidates = [
                *telling,
                *(k for k in named if all(cells_of(k))),
                *(k for k in identifiers if len(set(cells_of(k)) - {""}) == len(self.body)),
                *(k for k in named if any(cells_of(k))),
            ]
            if candidates:
                self.roles["label"] = candidates[0]
        return cells_of(self.roles["label"]) if "label" in self.roles else None

    def has_flags(self, column: int) -> bool:
        words = {cell.lower() for cell in set(self.body.column(column))}
        return words <= FLAGS.keys() and any(words)

    def flags(self, role: str, words: dict[str, int] = FLAGS) -> Ints:
        column, body = self.roles[role], self.body
        return flags_in(body.cells[:, column], body.lines, self.headers[column], words)

    def numbers(
        self, roles: Sequence[str], labels: Sequence[str] | None = None, blanks: bool = False
    ) -> Numbers:
        """Return the columns of these roles, checked for what each role allows."""
        places = [self.roles[role] for role in roles]
        headers = [self.headers[k].removeprefix("#") or str(k + 1) for k in places]
        words = NO_ROUTE if blanks and list(roles) == ["length"] else ()
        degrees = [k for k, role in enumerate(roles) if role in EARTH]
        numbers = numbers_in(self.body, places, headers, labels, words, degrees)
        values = numbers.values

        def refuse(among: Sequence[str], wrong: Array, cause: str) -> None:
            numbers.refuse(wrong & np.isin(roles, among), cause)

        refuse([] if blanks else roles, np.isnan(values), "is blank")
        refuse([] if "reverse" in roles else [*ATTRIBUTES, "length"], values < 0, "is negative")
        finite = [role for role in roles if role not in ("capacity", "length", "reverse")]
        refuse(finite, np.isinf(values), "is not finite")
        refuse(["lat"], np.abs(values) > 90, "is a latitude past 90; are lat and lon swapped?")
        refuse(["lon"], np.abs(values) > 360, "is a longitude past 360")
        return numbers

    def account(self, roles: Sequence[str]) -> str:
        """Note which of these roles each column has, and return that in words with the unused."""
        used = {role: self.roles[role] for role in roles if role in self.roles}
        self.reading.use(self.headers, list(used))
        self.reading.note(columns={role: self.name_of(k) for role, k in used.items()})
        unused = []
        for k, header in enumerate(self.headers):
            if k not in used.values() and (header or any(self.body.column(k))):
                likely = ATTRIBUTES.keys() - {column_name(header), *used}
                hint = "" if "cost" in header.lower() else did_you_mean(header, likely)
                unused.append((header or f"#{k + 1}") + hint)
        parts = ", ".join(f"{role} = {self.name_of(k)}" for role, k in used.items())
        return f"{parts}; unused: {', '.join(unused) or 'nothing'}"

    def name_of(self, column: int) -> str:
        """Return the column's header, or its position if the header does not pick it out."""
        header = self.headers[column]
        return header if header and matches(header, self.headers) == [column] else f"#{column + 1}"


def attributes_of(numbers: Numbers, roles: Sequence[str]) -> dict[str, Floats]:
    """Return the fields of an Instance from the numbers of these roles."""
    columns = zip(roles, numbers.values.T, strict=True)
    return {ATTRIBUTES[role]: values for role, values in columns if role in ATTRIBUTES}


def is_header(table: Grid, roles: Roles) -> bool:
    """Return whether the first row is a header, where the user gave the columns by position."""
    first = table.cells[0].tolist()
    if numeric := [first[k] for role, k in roles.items() if role in _NUMERIC_ROLES]:
        return any(is_text(cell) and cell not in NO_ROUTE for cell in numeric)
    ends = [roles[role] for role in (*PAIR, "label") if role in roles]
    below = table.cells[1:, ends].ravel().tolist()
    if any(looks_numeric(first[k]) or first[k] in below for k in ends):
        return False
    if not holds_text(below) or all(names.names_identifiers(first[k]) for k in ends):
        return True
    raise InputError(f"line {table.lines[0]} may be a header or data; add the header from,to")


def header_in(grid: Grid, row: int) -> list[str]:
    """Return a row as a header: without a comment's mark, and with the cell that R leaves out."""
    headers, below = grid.row(row), grid.from_row(row + 1)
    if not len(below) or not is_text(headers[-1]):
        return headers
    if re.fullmatch("[#%]", headers[0]) and len(headers) == len(below.row(0)) + 1:
        return headers[1:]
    headers[0] = re.sub("^[#%] ", "", headers[0])
    if len(below.row(0)) == len(headers) + 1 and (below.widths == len(headers) + 1).all():
        firsts = below.column(0)
        is_numbering = set(firsts) == set(map(str, range(1, len(firsts) + 1))) and len(firsts) > 1
        are_names = grid.separator == " " and len(set(firsts)) == len(firsts) and holds_text(firsts)
        if is_numbering or are_names:
            return ["", *headers]
    return headers
