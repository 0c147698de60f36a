"""A solution as a workbook, with a sheet of centers and one of clients."""

import io
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from pcbench.errors import InputError
from pcbench.maps.caption import title_lines
from pcbench.maps.solutions import Solved
from pcbench.output.table import show

_MOST_ROWS = 2**20 - 1  # of a sheet, below its header
_COLUMN_WIDTH = 18  # characters


def as_workbook(solved: Solved) -> bytes:
    instance, service = solved.instance, solved.service
    if len(service.client) > _MOST_ROWS:
        raise InputError(f"a sheet holds {_MOST_ROWS:,} rows, and there are more; export a CSV")
    book = Workbook(write_only=True)
    for name, rows in (
        ("centers", service.center_rows(instance)),
        ("clients", service.rows(instance)),
        ("about", [{"this solution": line} for line in title_lines(solved)]),
    ):
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for column in range(len(rows[0])):
            sheet.column_dimensions[get_column_letter(column + 1)].width = _COLUMN_WIDTH
        sheet.append([_cell(sheet, header, is_bold=True) for header in rows[0]])
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row.values()])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _cell(sheet: Any, value: Any, is_bold: bool = False) -> Any:
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, show(value))
    cell.data_type = "s"  # never a formula or an error, whatever it begins with
    if is_bold:
        cell.font = Font(bold=True)
    return cell
