"""One sheet of an .xlsx file, as tab-separated text with a line for each row."""

import csv
import io
import warnings
import zipfile
from typing import Any

import openpyxl

from pcbench.errors import InputError
from pcbench.limits import MAX_FILE_BYTES


def sheet_as_text(content: bytes, number: int | None) -> str:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"unpacked, it is past the limit of {MAX_FILE_BYTES >> 20} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {sheet.title: _text(sheet) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no one class for a damaged file
        raise InputError(f"this is a zip file, but no .xlsx that can be read ({error})") from None
    if number is not None:
        if not 1 <= number <= len(sheets):
            raise InputError(f"there is no sheet {number}; it has {len(sheets)}")
        sheets = dict([list(sheets.items())[number - 1]])
    filled = {
        f"#{k} for {title}": text
        for k, (title, text) in enumerate(sheets.items(), 1)
        if text.strip()
    }
    if len(filled) > 1:
        raise InputError(f"several sheets hold data; add to the file's name {', '.join(filled)}")
    if not filled:
        raise InputError("the sheet is empty")
    return next(iter(filled.values()))


def _text(sheet: Any) -> str:
    sheet.reset_dimensions()  # a sheet may claim any size
    output = io.StringIO()
    writer = csv.writer(output, delimiter="\t", lineterminator="\n")
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        writer.writerow(row)
        if output.tell() > MAX_FILE_BYTES or number > 2**20:
            raise InputError("the sheet is larger than a spreadsheet can be")
    return output.getvalue()
