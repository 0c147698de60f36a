"""Delimited text as rows of cells, with its title, empty rows and empty margins taken off."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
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
_SAMPLE = 2**20  # characters, from which the delimiter is chosen
_GAP = re.compile(" {2,}")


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
        self,
        columns: Sequence[int],
        names: Sequence[str],
        labels: Sequence[str] | None = None,
        headers: Sequence[str] | None = None,
    ) -> "Numbers": ...


@dataclass(frozen=True)
class Grid:
    rows: list[list[str]]
    lines: list[int]
    delimiter: str
    text: str | None = None
    """All of it, where `rows` are only the first."""
    is_quoted: bool = False
    """Whether it starts with a quote."""
    unit: str | None = None
    """Of its x and y, where the file says."""
    may_have_count_line: bool = True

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
        return replace(self, rows=self.rows[first:], lines=self.lines[first:], text=None)

    def padded(self, width: int) -> "Grid":
        for line, row in zip(self.lines, self.rows, strict=True):
            if len(row) > width:
                hint = "; a decimal comma needs quotes here" if self.delimiter == "," else ""
                raise InputError(f"line {line}: there are {len(row)} cells, not {width}{hint}")
        return replace(self, rows=[row + [""] * (width - len(row)) for row in self.rows], text=None)

    def numbers(
        self,
        columns: Sequence[int],
        names: Sequence[str],
        labels: Sequence[str] | None = None,
        headers: Sequence[str] | None = None,
    ) -> "Numbers":
        """Blank cells come as NaN, for the caller to refuse or allow."""
        cells = [[row[column] for column in columns] for row in self.rows]
        if list(names) == ["length"]:
            cells = [["" if cell in NO_ROUTE else cell] for (cell,) in cells]
        numbers = Numbers(np.empty(0), self.lines, names, labels, headers, lambda r, c: cells[r][c])
        joined = "\0".join(map("\0".join, cells))
        is_plain = not re.search(r"[^0-9.\0eE+-]", joined) and (
            self.delimiter != ";" or "." not in joined
        )
        try:
            values = np.array(cells if is_plain else [["?"]], np.float64)
        except ValueError:
            values = self._spelt_numbers(cells, numbers)
        numbers = replace(numbers, values=values.reshape(len(cells), len(columns)))
        overflowed = np.isinf(numbers.values)
        for row, column in np.argwhere(overflowed):
            overflowed[row, column] = cells[row][column][-1].isdigit()
        return numbers.checked(overflowed, self.rows[-1] if self.rows else ())

    def _spelt_numbers(self, cells: list[list[str]], numbers: "Numbers") -> Floats:
        degrees = [k for k, name in enumerate(numbers.names) if name in ("lat", "lon")]
        evidence = ((line, c) for line, row in zip(self.lines, cells, strict=True) for c in row)
        mark = decimal_mark(evidence, self.delimiter, {row[k] for row in cells for k in degrees})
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
    headers: Sequence[str] | None = None
    """The user's own, where `names` are roles."""
    cell: Callable[[int, int], str] | None = None
    """As it is written."""

    def place(self, row: int, column: int) -> str:
        named = "" if self.labels is None else f"row {self.labels[row]}, "
        return f"line {self.lines[row]}, {named}column {(self.headers or self.names)[column]}"

    def refuse(self, wrong: Array, cause: str) -> None:
        if wrong.any():
            raise InputError(f"{self.first(wrong)} {cause}")

    def first(self, chosen: Array) -> str:
        row, column = np.argwhere(chosen)[0]
        value = self.values[row, column]
        if np.isnan(value):
            return f"{self.place(row, column)}: the cell"
        written = self.cell(row, column)[:40] if self.cell else f"{value:g}"
        return f"{self.place(row, column)}: {written}"

    def refuse_in(self, names: Sequence[str], wrong: Array, cause: str) -> None:
        self.refuse(wrong & np.isin(self.names, names), cause)

    def checked(self, overflowed: Array, last_row: Sequence[str] = ()) -> "Numbers":
        too_large = np.isfinite(self.values) & (np.abs(self.values) > LARGEST_NUMBER)
        self.refuse(overflowed | too_large, f"is past the limit of {LARGEST_NUMBER:g}")
        self._refuse_row_of_totals([*last_row, *(self.labels or ())[-1:]])
        return self

    def _refuse_row_of_totals(self, words: Sequence[str]) -> None:
        """A place may be called Total, so the figures must agree too."""
        if len(self.values) > 2 and any(map(_TOTAL.fullmatch, words)):
            values = np.nan_to_num(self.values, posinf=0, neginf=0)
            rows, last = values[:-1], values[-1]
            if (np.isclose(last, np.sum(rows, axis=0), rtol=1e-3, atol=0) & (last != 0)).any():
                raise InputError(f"line {self.lines[-1]}: this is a row of totals; remove it")

    def column(self, name: str) -> Floats:
        return self.values[:, list(self.names).index(name)]


def _refuse_formula(cell: str, place: str) -> None:
    if cell == UNCALCULATED:
        raise InputError(
            f"{place}: the cell is an uncalculated formula; open the workbook in a "
            "spreadsheet program, recalculate it, and save it"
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
    elif _is_fixed_width(text):
        delimiter, text = "\t", _GAP.sub("\t", re.sub(r"(?m)^ +", "", text))
    else:
        delimiter = max(_DELIMITERS + " ", key=lambda each: _fit(text[:_SAMPLE], each))
    if len(text) > _LARGE_TEXT:
        rows, lines = split_rows(text[:_LARGE_TEXT], delimiter, _HEAD_ROWS + 1)
        if len(rows) > 2 and any(row[0] for row in rows):
            return Grid(rows[:-1], lines[:-1], delimiter, text, text[0] == '"')
    return _all_rows(text, delimiter)


def _is_fixed_width(text: str) -> bool:
    """Columns set apart by several spaces, where single ones within cells make the rows ragged."""
    lines = [line.strip() for line in text[:_SAMPLE].split("\n")[:30] if line.strip()]
    if "  " not in "".join(lines) or re.search(r'[\t;|"]|,(\s|$)|\s,', "\n".join(lines)):
        return False
    widths = {len(_GAP.split(line)) for line in lines}
    cells = (cell for line in lines for cell in _GAP.split(line) if " " in cell)
    has_words = any(not any(map(looks_numeric, cell.split()[:1])) for cell in cells)
    return has_words and len(widths) == 1 and min(widths) > 2


def _all_rows(text: str, delimiter: str) -> Grid:
    cells = text.count(delimiter) + text.count("\n")
    check_memory(cells * _BYTES_PER_CELL + 5 * len(text), "reading the table")
    rows, lines = split_rows(text, delimiter)
    if not rows:
        raise InputError("the file is empty")
    if len(rows[0]) == 1 < len(rows[-1]) and re.fullmatch("[0-9]+( +[0-9]+){1,2}", rows[0][0]):
        rows[0] = rows[0][0].split()  # a count line has spaces, whatever the rows have
    margin = min(next(k for k, cell in enumerate(row) if cell) for row in rows)
    return Grid([row[margin:] for row in rows], lines, delimiter, None, text[0] == '"')


def split_rows(
    text: str, delimiter: str, limit: int | None = None
) -> tuple[list[list[str]], list[int]]:
    """Rows without their empty cells at the end."""
    if delimiter == " ":
        text = re.sub(r"(?m)^[ \t]+|,+$", "", text)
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
        rows = split_rows(sample, delimiter, limit=30)[0]
    except InputError:
        return -1, 0, 0
    split = [row for row in rows if len(row) > 1 and any(map(looks_numeric, row))]
    others = _DELIMITERS.replace(delimiter, "").replace(",", "")
    stray = sum(any(mark in cell for mark in others for cell in row) for row in split)
    headers = sum(len(row) > 1 for row in rows) - len(split)
    trailing = sum(row[-1][-1] in _DELIMITERS for row in rows)
    is_space = delimiter == " "
    return (2 - is_space) * len(split) - stray, headers * (not is_space), -trailing
