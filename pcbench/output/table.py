"""A table of cells, and its form as CSV. Text stays text in every form."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

Cell = str | int | float | None


class Figure(str):
    """Text that pcbench made from numbers, such as a range: aligned right, and never a formula."""


class Best(Figure):
    """One that is set in bold."""


class Printed(Figure):
    """A figure from a paper, which is set apart from ours."""


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    title: str = ""
    summary: Sequence[Sequence[Cell]] = ()
    notes: Sequence[str] = ()
    lead: Sequence[str] = ()
    """What comes before the figures."""
    groups: Sequence[str] = ()
    """For each column, the header that it shares with its neighbours, if any."""
    sections: Sequence[str] = ()
    """For each column, the panel that it goes to if the table is too wide."""
    keys: int = 1
    """How many of the first columns name a row, and so stand in every panel."""
    label: str = ""
    for_programs: "Table | None" = None
    """What CSV gets, where people see other columns or fewer digits."""

    def is_numeric(self, column: int) -> bool:
        cells = [row[column] for row in self.rows if row[column] not in (None, "", "not run")]
        return 2 * sum(isinstance(cell, int | float | Figure) for cell in cells) > len(cells)

    def spans(self) -> list[tuple[str, range]]:
        """Each group with its columns. A column in no group stands alone, under no name."""
        spans: list[tuple[str, range]] = []
        groups = self.groups or [""] * len(self.headers)
        for _, members in groupby(range(len(groups)), key=lambda k: groups[k] or k):
            first, *others = members
            spans.append((groups[first], range(first, first + 1 + len(others))))
        return spans


def show(cell: Cell) -> str:
    """One line for a person. A float has the digits that tell it from its neighbours."""
    if cell is None:
        return ""
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e16 else f"{cell:.10g}"
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", str(cell))


def seconds(value: float) -> Figure:
    return Figure(f"{value:.3f}" if value < 1 else f"{value:.2f}")


def csv_text(cell: Cell) -> Cell:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) <= 2**53:
        return int(cell)
    is_text = isinstance(cell, str) and not isinstance(cell, Figure)
    return f"'{cell}" if is_text and re.match(r"\s*[=+\-@]|[\t\r]", str(cell)) else cell


def to_csv(table: Table) -> str:
    output = io.StringIO()
    table = table.for_programs or table
    rows = [table.headers, *table.rows, *table.summary]
    csv.writer(output, lineterminator="\n").writerows(map(csv_text, row) for row in rows)
    return output.getvalue()
