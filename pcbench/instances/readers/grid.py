"""Delimited text as rows of cells, with its title, empty rows and empty margins taken off."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pcbench.arrays import Array, Floats, Ints
from pcbench.errors import InputError
from pcbench.instances.readers.spelling import decimal_mark, looks_numeric, plain_number
from pcbench.limits import LARGEST_NUMBER, check_memory

_DELIMITERS = "\t;,|"
_INVISIBLE = str.maketrans({"\ufeff": "", "\u200b": "", "\u00a0": " ", "\u202f": " "})
_TOTAL = re.compile(
    r"(grand )?(totals?|totale?|totaal|sum|summe|somme|suma|gesamt):?", re.IGNORECASE
)


NO_ROUTE = ("null", "NULL", "Null", "None", "NA", "N/A", "NaN", "nan", "<Null>")
"""What tools write for the cost of a pair that has no route."""
UNCALCULATED = "#UNCALCULATED"
"""Stands for a workbook's formula that has no stored value."""

_LARGE_TEXT, _HEAD_ROWS = 2**21, 2000
_BYTES_PER_CELL = 250


class Body(Protocol):
    """The rows below a header."""

    @property
    def rows(self) -> list[list[str]]:
        """At least the first ones."""

    @property
    def lines(self) -> Sequence[int]: ...

    def cells(self, column: int) -> Sequence[str]: ...

    def codes(self, column: int) -> tuple[Ints, list[str]]:
        """Each cell's position among the distinct ones, which come in their order of appearance."""

    def numbers(
        self, columns: Sequence[int], names: Sequence[str], labels: Sequence[str] | None = None
    ) -> "Numbers": ...


@dataclass(frozen=True)
class Grid:
    rows: list[list[str]]
    lines: list[int]
    delimiter: str
    text: str | None = None
    """All of it, where `rows` are only the first."""

    def whole(self) -> "Grid":
        return self if self.text is None else _all_rows(self.text, self.delimiter)

    def cells(self, column: int) -> Sequence[str]:
        return [row[column] for row in self.rows]

    def codes(self, column: int) -> tuple[Ints, list[str]]:
        index: dict[str, int] = {}
        return np.array([index.setdefault(row[column], len(index)) for row in self.rows]), list(
            index
        )

    def from_row(self, first: int) -> "Grid":
        return Grid(self.rows[first:], self.lines[first:], self.delimiter)

    def padded(self, width: int) -> "Grid":
        for line, row in zip(self.lines, self.rows, strict=True):
            if len(row) > width:
                hint = "; a decimal comma needs quotes here" if self.delimiter == "," else ""
                raise InputError(f"line {line}: there are {len(row)} cells, not {width}{hint}")
        return Grid(
            [row + [""] * (width - len(row)) for row in self.rows], self.lines, self.delimiter
        )

    def numbers(
        self, columns: Sequence[int], names: Sequence[str], labels: Sequence[str] | None = None
    ) -> "Numbers":
        """Blank cells come as NaN, for the caller to refuse or allow."""
        cells = [[row[column] for column in columns] for row in self.rows]
        if list(names) == ["length"]:
            cells = [["" if cell in NO_ROUTE else cell] for (cell,) in cells]
        numbers = Numbers(np.empty(0), self.lines, names, labels)
        joined = "\0".join(map("\0".join, cells))
        is_plain = not re.search(r"[^0-9.\0eE+-]", joined) and (
            self.delimiter != ";" or "." not in joined
        )
        try:
            values = np.array(cells if is_plain else [["?"]], np.float64)
        except ValueError:
            values = self._spelt_numbers(cells, numbers)
        numbers = Numbers(values.reshape(len(cells), len(columns)), self.lines, names, labels)
        overflowed = np.isinf(numbers.values)
        for row, column in np.argwhere(overflowed):
            overflowed[row, column] = cells[row][column][-1].isdigit()
        return numbers.checked(overflowed)

    def _spelt_numbers(self, cells: list[list[str]], numbers: "Numbers") -> Floats:
        # Degrees are never in thousands, so there three decimals settle the mark.
        degrees = [name in ("lat", "lon") for name in numbers.names]
        evidence = (
            (line, cell + "0" * (in_degrees and cell[-1:].isdigit()))
            for line, row in zip(self.lines, cells, strict=True)
            for cell, in_degrees in zip(row, degrees, strict=True)
        )
        mark = decimal_mark(evidence, self.delimiter)
        spelt = {cell: plain_number(cell, mark) if cell else "nan" for cell in set().union(*cells)}
        for r, row in enumerate(cells if None in spelt.values() else []):
            for c, cell in enumerate(row):
                _refuse_formula(cell, numbers.place(r, c))
                if spelt[cell] is None:
                    raise InputError(f"{numbers.place(r, c)}: {cell[:40]!r} is not a number")
        return np.array([[spelt[cell] for cell in row] for row in cells], np.float64)


@dataclass(frozen=True)
class Numbers:
    values: Floats
    lines: Sequence[int]
    names: Sequence[str]
    labels: Sequence[str] | None

    def place(self, row: int, column: int) -> str:
        named = "" if self.labels is None else f"row {self.labels[row]}, "
        return f"line {self.lines[row]}, {named}column {self.names[column]}"

    def refuse(self, wrong: Array, cause: str) -> None:
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            value = self.values[row, column]
            what = "the cell" if np.isnan(value) else f"{value:g}"
            raise InputError(f"{self.place(row, column)}: {what} {cause}")

    def refuse_in(self, names: Sequence[str], wrong: Array, cause: str) -> None:
        self.refuse(wrong & np.isin(self.names, names), cause)

    def checked(self, overflowed: Array) -> "Numbers":
        too_large = np.isfinite(self.values) & (np.abs(self.values) > LARGEST_NUMBER)
        self.refuse(overflowed | too_large, f"is past the limit of {LARGEST_NUMBER:g}")
        self._refuse_row_of_totals()
        return self

    def _refuse_row_of_totals(self) -> None:
        """A place may be called Total, so the figures must agree too."""
        if self.labels is not None and len(self.labels) > 2 and _TOTAL.fullmatch(self.labels[-1]):
            values = np.nan_to_num(self.values, posinf=0, neginf=0)
            rows, last = values[:-1], values[-1]
            if (np.isclose(last, np.sum(rows, axis=0), rtol=1e-3, atol=0) & (last != 0)).any():
                raise InputError(f"line {self.lines[-1]}: this is a row of totals; remove it")

    def column(self, name: str) -> Floats:
        return self.values[:, list(self.names).index(name)]


def _refuse_formula(cell: str, place: str) -> None:
    if cell == UNCALCULATED:
        raise InputError(
            f"{place}: the cell is a formula with no stored value; open the workbook in a "
            "spreadsheet program, and save it"
        )


def refuse_blank_labels(labels: Sequence[str], line_of: Callable[[int], int]) -> None:
    for wrong in "", UNCALCULATED:
        if wrong in labels:
            _refuse_formula(wrong, place := f"line {line_of(labels.index(wrong))}")
            raise InputError(f"{place}: a label is blank")


def unique_labels(labels: Sequence[str], lines: Sequence[int]) -> tuple[str, ...]:
    refuse_blank_labels(labels, lines.__getitem__)
    first_seen: dict[str, int] = {}
    for label, line in zip(labels, lines, strict=True):
        if label in first_seen:
            raise InputError(
                f"line {line}: the label {label!r} is a duplicate of line {first_seen[label]}"
            )
        first_seen[label] = line
    return tuple(labels)


def clean_label(text: str) -> str:
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def read_grid(text: str) -> Grid:
    """Of a large text, only the first rows."""
    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's own hint
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS + " ", key=lambda each: _fit(text[: 2**20], each))
    if len(text) > _LARGE_TEXT:
        rows, lines = _split(text[:_LARGE_TEXT], delimiter, _HEAD_ROWS + 1)
        if len(rows) > 2 and any(row[0] for row in rows):
            return Grid(rows[:-1], lines[:-1], delimiter, text)
    return _all_rows(text, delimiter)


def _all_rows(text: str, delimiter: str) -> Grid:
    cells = text.count(delimiter) + text.count("\n")
    check_memory(cells * _BYTES_PER_CELL + 5 * len(text), "reading the table")
    rows, lines = _split(text, delimiter)
    if not rows:
        raise InputError("the file is empty")
    margin = min(next(k for k, cell in enumerate(row) if cell) for row in rows)
    return Grid([row[margin:] for row in rows], lines, delimiter)


def _split(
    text: str, delimiter: str, limit: int | None = None
) -> tuple[list[list[str]], list[int]]:
    """Rows without their empty cells at the end."""
    if delimiter == " ":
        text = re.sub(r"(?m)^[ \t]+", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, lines, line = [], [], 1
    try:
        for cells in reader:
            row = list(map(str.strip if text.isascii() else clean_label, cells))
            while row and not row[-1]:
                row.pop()
            if row:
                rows.append(row)
                lines.append(line)
            line = reader.line_num + 1
            if len(rows) == limit:
                break
    except csv.Error as error:
        raise InputError(
            f"line {line}: a quote is not closed, or a cell is too long ({error})"
        ) from None
    return rows, lines


def _fit(sample: str, delimiter: str) -> tuple[int, int, int]:
    """How well a delimiter splits the first rows: into several cells, and into clean numbers."""
    try:
        rows = _split(sample, delimiter, limit=30)[0]
    except InputError:
        return -1, 0, 0
    split = [row for row in rows if len(row) > 1 and any(map(looks_numeric, row))]
    others = _DELIMITERS.replace(delimiter, "").replace(",", "")
    stray = sum(any(mark in cell for mark in others for cell in row) for row in split)
    headers = sum(len(row) > 1 for row in rows) - len(split)
    trailing = sum(row[-1][-1] in _DELIMITERS for row in rows)
    is_space = delimiter == " "
    return (2 - is_space) * len(split) - stray, headers * (not is_space), -trailing
