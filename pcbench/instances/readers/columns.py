"""A table whose columns have roles: points, pairs or attributes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import InputError, about, did_you_mean, warn
from pcbench.instances.names import ATTRIBUTES, KNOWN, LABELS, column_name, names_identifiers
from pcbench.instances.readers.grid import Body, Grid, Numbers
from pcbench.instances.readers.reading import Reading, Roles, refuse_repeats
from pcbench.instances.readers.spelling import looks_numeric

_HEADER_WITHIN_ROWS = 30
_PEOPLE = re.compile(r"(tot(al)?_?)?pop(ulation)?[\d_]*|inhabitants|residents|households|einwohner")


@dataclass(frozen=True)
class Header:
    grid: Grid
    row: int
    """-1 where there is none."""
    texts: Sequence[str]
    roles: Roles

    @classmethod
    def find(
        cls, grid: Grid, reading: Reading, fits: Callable[[Roles, list[str]], object]
    ) -> "Header | None":
        """The first row that fits. What is above it is a title."""
        for index, row in enumerate(grid.rows[:_HEADER_WITHIN_ROWS]):
            if fits(roles := reading.roles(row), row):
                with about(f"line {grid.lines[index]}"):
                    refuse_repeats(row, roles)
                    if index + 1 == len(grid.rows):
                        raise InputError("there is a header, but no data")
                return cls(grid, index, row, roles)
        return None


class Columns:
    def __init__(self, header: Header, reading: Reading) -> None:
        self.headers, self.roles, self._reading = header.texts, dict(header.roles), reading
        self.body = _body(header)

    def was_chosen(self, role: str) -> bool:
        return role in self._reading.chosen(self.headers)

    def label_column(self) -> int | None:
        """The first known one whose labels differ, or else any column of text."""
        if "label" in self.roles:
            return self.roles["label"]
        free = {
            k: column_name(h) for k, h in enumerate(self.headers) if k not in self.roles.values()
        }
        named = [k for label in LABELS for k, name in free.items() if name == label]
        first = self.body.rows[0]
        text = [
            k
            for k, name in free.items()
            if name not in KNOWN and first[k] and not looks_numeric(first[k])
        ]

        def distinct(column: int) -> bool:
            return len(set(self.body.cells(column)) - {""}) == len(self.body.lines)

        if len(named) == 1:
            return named[0]
        return next(filter(distinct, named or text), named[0] if named else None)

    def numbers(
        self, roles: list[str], labels: Sequence[str] | None, blanks: bool = False
    ) -> Numbers:
        numbers = self.body.numbers([self.roles[role] for role in roles], roles, labels)
        values = numbers.values
        if not blanks:
            numbers.refuse(np.isnan(values), "is blank")
        numbers.refuse_in([*ATTRIBUTES, "length"], values < 0, "is negative")
        finite = [role for role in roles if role not in ("capacity", "length")]
        numbers.refuse_in(finite, np.isinf(values), "is not finite")
        numbers.refuse_in(
            ["lat"], np.abs(values) > 90, "is a latitude past 90; are lat and lon swapped?"
        )
        numbers.refuse_in(["lon"], np.abs(values) > 360, "is a longitude past 360")
        return numbers

    @property
    def attribute_roles(self) -> list[str]:
        return [role for role in ATTRIBUTES if role in self.roles]

    def account(self, roles: list[str], label_column: int | None = None) -> str:
        """Which column became what, and which are left over. Warns of those that may matter."""
        used = {} if label_column is None else {"label": label_column}
        used |= {role: self.roles[role] for role in roles}
        self._reading.use(self.headers, list(used))
        unused = {k: text for k, text in enumerate(self.headers) if text and k not in used.values()}
        self._warn_of([text for k, text in unused.items() if looks_numeric(self.body.rows[0][k])])
        parts = ", ".join(f"{role} = {self.headers[k] or 'column 1'}" for role, k in used.items())
        return f"{parts}; unused: {', '.join(unused.values()) or 'nothing'}"

    def _warn_of(self, unused: list[str]) -> None:
        others = []
        for text in unused:
            name = column_name(text)
            if _PEOPLE.fullmatch(name) and not {"weight", "demand"} & self.roles.keys():
                warn(
                    f"the column {text!r} is not used; --columns weight={text} would multiply each "
                    f"distance by it, and --columns demand={text} would count it as demand"
                )
            elif hint := did_you_mean(name, set(ATTRIBUTES) - {name, *self.roles}) * (
                "cost" not in name or "length" not in self.roles
            ):
                warn(f"the column {name!r} is not used{hint}")
            elif name not in LABELS and not names_identifiers(text) and not name.endswith("_cost"):
                others.append(repr(name))
        if others:
            many = len(others) > 1
            warn(f"the column{'s' * many} {', '.join(others)} {'are' if many else 'is'} not used")


def _body(header: Header) -> Body:
    grid, width = header.grid, len(header.texts)
    head = grid.from_row(header.row + 1).padded(width)
    if grid.text is None:
        return head
    from pcbench.instances.readers.large import large_body

    return large_body(head, grid.text, header.roles) or grid.whole().from_row(
        header.row + 1
    ).padded(width)


def attributes_of(numbers: Numbers) -> dict[str, Floats]:
    return {ATTRIBUTES[name]: numbers.column(name) for name in numbers.names if name in ATTRIBUTES}
