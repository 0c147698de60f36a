"""One sheet of an .xlsx file, as tab-separated text with a line for each row."""

import csv
import io
import re
import warnings
import zipfile
from functools import partial
from typing import Any

import openpyxl

from pcbench.errors import InputError
from pcbench.instances.readers.grid import UNCALCULATED
from pcbench.limits import MAX_FILE_BYTES

_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def sheet_as_text(content: bytes, number: int | None) -> str:
    """A hidden sheet is read only if `number` picks it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"unpacked, it is past the limit of {MAX_FILE_BYTES >> 20} MB")
            sheets = (name for name in archive.namelist() if "worksheets/" in name)
            has_formulas = any(_FORMULA.search(archive.read(name)) for name in sheets)
            book = (name for name in archive.namelist() if name.endswith("workbook.xml"))
            is_stale = any(_NEVER_CALCULATED.search(archive.read(name)) for name in book)
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            values = _sheets(content, data_only=True)
            if number is not None and not 1 <= number <= len(values):
                raise InputError(f"there is no sheet {number}; it has {len(values)}")
            formulas = _sheets(content, data_only=False) if has_formulas else None
            texts = {
                f"#{k + 1} for {sheet.title}": _text(sheet, formulas and formulas[k], is_stale)
                for k, sheet in enumerate(values)
                if (sheet.sheet_state == "visible" if number is None else k + 1 == number)
            }
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no one class for a damaged file
        raise InputError(f"this is a zip file, but no .xlsx that can be read ({error})") from None
    filled = {name: text for name, text in texts.items() if text.strip()}
    if len(filled) > 1:
        raise InputError(f"several sheets hold data; add to the file's name {', '.join(filled)}")
    if not filled:
        raise InputError("the sheet is empty")
    return next(iter(filled.values()))


def _sheets(content: bytes, data_only: bool) -> list[Any]:
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # a sheet may claim any size
    return list(book.worksheets)


def _text(sheet: Any, formulas: Any, is_stale: bool) -> str:
    output = io.StringIO()
    writer = csv.writer(output, delimiter="\t", lineterminator="\n")
    rows = sheet.iter_rows(values_only=True)
    if formulas is not None:
        stored = partial(_stored, _only_zeros(sheet, formulas) if is_stale else set())
        rows = (
            map(stored, *pair) for pair in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True)
        )
    for number, row in enumerate(rows):
        writer.writerow(row)
        if output.tell() > MAX_FILE_BYTES or number > 2**20:
            raise InputError("the sheet is larger than a spreadsheet can be")
    return output.getvalue()


def _only_zeros(sheet: Any, formulas: Any) -> set[int]:
    """The columns in which no formula has another value. XlsxWriter stores 0 for each."""
    has_values: dict[int, bool] = {}
    for pair in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True):
        for cell, written in zip(*pair, strict=False):
            if written.data_type == "f":
                has_values[written.column] = has_values.get(written.column) or bool(cell.value)
    return {column for column, has_one in has_values.items() if not has_one}


def _stored(only_zeros: set[int], cell: Any, written: Any) -> Any:
    """A formula whose result is empty text has the type of text."""
    if written.data_type != "f":
        return cell.value
    has_no_value = cell.value is None and cell.data_type == "n"
    return UNCALCULATED if has_no_value or written.column in only_zeros else cell.value
