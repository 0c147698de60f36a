"""Take numbers, labels and flags from a grid's cells, with errors that name the line and cell."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from pcbench.arrays import Array, Floats, Ints
from pcbench.errors import InputError
from pcbench.instances.names import FLAGS, TOTAL
from pcbench.instances.readers.grid import Grid
from pcbench.instances.readers.spelling import decimal_mark, is_text, plain_number
from pcbench.limits import LARGEST_NUMBER

NO_ROUTE = ("null", "NULL", "Null", "None", "NA", "N/A", "NaN", "nan", "<Null>")
"""What tools write for the cost of a pair that has no route."""
UNCALCULATED = "#UNCALCULATED"
"""Stands for a workbook's formula that has no stored value."""
_FORMULA = "the cell is an uncalculated formula; open the workbook, recalculate it, and save it"
_SAMPLE_CELLS = 50_000  # enough to show that times to two decimals repeat


@dataclass(frozen=True)
class Numbers:
    """Some columns as numbers, with NaN for a blank cell."""

    values: Floats
    lines: Ints
    names: Sequence[str]
    labels: Sequence[str] | None = None
    written: Array | None = None
    """The cells as the file has them."""

    def refuse(self, wrong: Array, cause: str) -> None:
        """Raise InputError for the first cell at which `wrong` holds."""
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            value = self.values[row, column]
            text = f"{value:g}" if self.written is None else self.written[row, column][:40]
            raise InputError(f"{self.place(row, column)}: {text or 'the cell'} {cause}")

    def place(self, row: int, column: int) -> str:
        named = "" if self.labels is None else f"row {self.labels[row]}, "
        return f"line {self.lines[row]}, {named}column {self.names[column]}"

    def refuse_huge(self) -> None:
        is_huge = np.isfinite(self.values) & (np.abs(self.values) > LARGEST_NUMBER)
        if self.written is not None:  # 1e999 is read as infinity
            is_infinite = np.isinf(self.values)
            is_huge[is_infinite] = [cell[-1].isdigit() for cell in self.written[is_infinite]]
        self.refuse(is_huge, f"is past the limit of {LARGEST_NUMBER:g}")


def numbers_in(
    grid: Grid,
    columns: Sequence[int],
    names: Sequence[str],
    labels: Sequence[str] | None = None,
    blanks: Sequence[str] = (),
    in_degrees: Sequence[int] = (),
) -> Numbers:
    """Return these columns as numbers, however they are spelt.

    The words in `blanks` count as blank cells. The first columns may be `in_degrees`, where 1.234
    is never a thousand.
    """
    written = grid.cells[:, list(columns)]
    numbers = Numbers(np.empty(0), grid.lines, names, labels, written)
    values = _plain_numbers(written, grid.separator, blanks)
    if values is None:
        values = _spelt_numbers(numbers, grid.separator, blanks, in_degrees)
    numbers = replace(numbers, values=values)
    numbers.refuse_huge()
    for row in rows_that_sum_the_others(values):  # a place may be called Total, so both must fit
        if any(map(TOTAL.fullmatch, grid.row(row))):
            raise InputError(f"line {grid.lines[row]}: this is a row of totals; remove it")
    return numbers


def rows_that_sum_the_others(values: Floats) -> list[int]:
    finite = np.where(np.isfinite(values), values, 0)
    is_sum = (np.abs(finite.sum(axis=0) - 2 * finite) <= 1e-3 * np.abs(finite)) & (finite != 0)
    return np.flatnonzero(is_sum.any(axis=1)).tolist() if len(values) > 2 else []


def _plain_numbers(written: Array, separator: str, blanks: Sequence[str]) -> Floats | None:
    """Return the cells as numbers at NumPy's speed, or None unless all are spelt plainly."""
    cells = written.ravel("F")  # column by column, as pandas laid them out in memory
    codes: Ints | slice = slice(None)
    if 2 * len(set(cells[:_SAMPLE_CELLS])) < min(len(cells), _SAMPLE_CELLS):  # most are repeats
        codes, distinct = coded(cells)
        cells = np.array(distinct, object)
    text, mark = "\0".join(cells.tolist()), b"," if separator == ";" else b"."
    others = text.encode().translate(None, b"0123456789eE+-\0" + mark)
    for word in sorted((*blanks, "inf"), key=len, reverse=True):
        others = others.replace(word.encode().translate(None, b"eE"), b"")
    if others or ("nan" in text and "nan" not in blanks):
        return None
    cells = np.array(text.replace(",", ".").split("\0"), object) if "," in text else cells
    if absent := [word for word in ("", *blanks) if f"\0{word}\0" in f"\0{text}\0"]:
        cells = np.where(np.isin(cells, absent), "nan", cells)
    with suppress(ValueError):
        return cells.astype(np.float64)[codes].reshape(written.shape, order="F")
    return None


def _spelt_numbers(
    numbers: Numbers, separator: str, blanks: Sequence[str], in_degrees: Sequence[int]
) -> Floats:
    written = numbers.written
    assert written is not None
    codes, distinct = coded(written.ravel())
    rows, columns = np.unravel_index(np.unique(codes, return_index=True)[1], written.shape)
    degrees = set(written[:, list(in_degrees)].ravel())
    lines = numbers.lines[rows].tolist()
    mark = decimal_mark(zip(lines, distinct, strict=True), separator, degrees)
    spelt = ["nan" if not cell or cell in blanks else plain_number(cell, mark) for cell in distinct]
    if None in spelt:
        cell = distinct[wrong := spelt.index(None)]
        cause = _FORMULA if cell == UNCALCULATED else f"{cell[:40]!r} is not a number"
        raise InputError(f"{numbers.place(rows[wrong], columns[wrong])}: {cause}")
    return np.array(spelt, np.float64)[codes].reshape(written.shape)


def coded(cells: Array) -> tuple[Ints, list[str]]:
    """Return each cell's position among the distinct ones, and those in their order."""
    import pandas as pd

    # The parser makes one object of most equal cells, and addresses are quicker to compare.
    objects, addresses = pd.factorize(np.frombuffer(cells.tobytes(), np.intp))
    places = np.empty(len(addresses), np.intp)
    places[objects] = np.arange(len(cells))
    codes, distinct = pd.factorize(cells[places])
    return codes.astype(np.int64)[objects], distinct.tolist()


def holds_text(cells: Sequence[str]) -> bool:
    """Return whether any of the cells is neither a number nor blank."""
    has_letters = bool("".join(cells).encode().translate(None, b"0123456789.,+-"))
    return has_letters and any(map(is_text, cells))


def flags_in(cells: Array, lines: Ints, header: str, words: dict[str, int] = FLAGS) -> Ints:
    """Return a column of yes and no as 1 and 0."""
    codes, distinct = coded(cells)
    for code, cell in enumerate(distinct):
        if cell.lower() not in words:
            line = lines[(codes == code).argmax()]
            raise InputError(f"line {line}, column {header}: {cell[:40]!r} is neither yes nor no")
    return np.array([words[cell.lower()] for cell in distinct])[codes]


def refuse_blank_labels(labels: Sequence[str], lines: Ints) -> None:
    for wrong, cause in ("", "a label is blank"), (UNCALCULATED, _FORMULA):
        if wrong in labels:
            raise InputError(f"line {lines[labels.index(wrong)]}: {cause}")


def unique_labels(labels: Sequence[str], lines: Ints) -> tuple[str, ...]:
    refuse_blank_labels(labels, lines)
    rows: dict[str, int] = {}
    for row, label in enumerate(labels):
        if (first := rows.setdefault(label, row)) != row:
            duplicate = f"the label {label!r} is a duplicate of line {lines[first]}"
            raise InputError(f"line {lines[row]}: {duplicate}")
    return tuple(labels)
