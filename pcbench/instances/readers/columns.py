"""A table with a header of named columns: points, edges or attributes."""

from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import InputError, did_you_mean, warn
from pcbench.instances.names import ATTRIBUTES, KNOWN, LABELS, column_name
from pcbench.instances.readers.grid import Grid, Numbers
from pcbench.instances.readers.spelling import looks_numeric

_HEADER_WITHIN_ROWS = 30


@dataclass(frozen=True)
class Columns:
    names: list[str]
    body: Grid

    @classmethod
    def under(cls, grid: Grid, *wanted: set[str]) -> "Columns | None":
        """From the first row with all the names of one of the sets. What is above is a title."""
        for index, row in enumerate(grid.rows[:_HEADER_WITHIN_ROWS]):
            names = list(map(column_name, row))
            if any(each <= set(names) for each in wanted):
                if twice := [name for name in KNOWN if names.count(name) > 1]:
                    raise InputError(
                        f"line {grid.lines[index]}: there are two columns for {twice[0]}"
                    )
                if index + 1 == len(grid.rows):
                    raise InputError(f"line {grid.lines[index]}: there is a header, but no data")
                return cls(names, grid.from_row(index + 1).padded(len(names)))
        return None

    def label_column(self) -> int | None:
        """The first known one whose labels differ, or else any column of text."""
        named = [self.names.index(name) for name in LABELS if name in self.names]
        distinct = [
            k for k in named if len({row[k] for row in self.body.rows}) == len(self.body.rows)
        ]
        cells = self.body.rows[0]
        unknown = (k for k, name in enumerate(self.names) if name not in KNOWN)
        text = [k for k in unknown if cells[k] and not looks_numeric(cells[k])]
        unique = [
            k for k in text if len({row[k] for row in self.body.rows} - {""}) == len(self.body.rows)
        ]
        return next(iter(distinct + named + unique), None)

    def numbers(
        self, names: list[str], labels: tuple[str, ...] | None, blanks: bool = False
    ) -> Numbers:
        numbers = self.body.numbers([self.names.index(name) for name in names], names, labels)
        values = numbers.values
        if not blanks:
            numbers.refuse(np.isnan(values), "is blank")
        numbers.refuse_in([*ATTRIBUTES, "length"], values < 0, "is negative")
        finite = [name for name in names if name not in ("capacity", "length")]
        numbers.refuse_in(finite, np.isinf(values), "is not finite")
        numbers.refuse_in(
            ["lat"], np.abs(values) > 90, "is a latitude past 90; are lat and lon swapped?"
        )
        numbers.refuse_in(["lon"], np.abs(values) > 360, "is a longitude past 360")
        return numbers

    @property
    def attribute_names(self) -> list[str]:
        return [name for name in ATTRIBUTES if name in self.names]

    def warn_of_unused(self, used: list[str], label_column: int | None) -> None:
        for k, name in enumerate(self.names):
            is_label = k == label_column or name in (*LABELS, "")
            if name not in used and not is_label and looks_numeric(self.body.rows[0][k]):
                hint = did_you_mean(name, set(KNOWN) - {name})
                warn(f"the column {name!r} is not used{hint}")


def attributes_of(numbers: Numbers) -> dict[str, Floats]:
    return {ATTRIBUTES[name]: numbers.column(name) for name in numbers.names if name in ATTRIBUTES}
