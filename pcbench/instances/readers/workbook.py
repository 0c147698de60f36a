"""One sheet of an .xlsx file as a grid, by pandas."""

import io
import re
import warnings
import zipfile
from typing import Any

import numpy as np
import pandas as pd

from pcbench.arrays import Array
from pcbench.errors import InputError
from pcbench.instances.readers.cells import UNCALCULATED
from pcbench.instances.readers.grid import Grid, clean_label
from pcbench.limits import MAX_FILE_BYTES


def read_sheet(content: bytes, number: int | None) -> Grid:
    """Return the one visible sheet that holds data, or the sheet with this number."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"unpacked, it is past the limit of {MAX_FILE_BYTES >> 20} MB")
            xml = b"".join(archive.read(name) for name in archive.namelist() if "xl/work" in name)
        sheets = _sheets(content, number, with_values=True)
        if re.search(rb"<(\w+:)?f[ >]", xml):
            may_store_zeros = bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", xml))
            for name, formulas in _sheets(content, number, with_values=False).items():
                sheets[name] = _with_uncalculated(sheets[name], formulas, may_store_zeros)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no one class for a damaged file
        raise InputError(f"this is a zip file, but no .xlsx that can be read ({error})") from None
    filled = {name: cells for name, cells in sheets.items() if cells.astype(bool).any()}
    if len(filled) > 1:
        raise InputError(f"several sheets hold data; add to the file's name {', '.join(filled)}")
    cells = next(iter(filled.values()), np.empty((0, 0), object))
    return Grid.of(cells, np.arange(1, len(cells) + 1))


def _sheets(content: bytes, number: int | None, with_values: bool) -> dict[str, Array]:
    """Return the cells of each wanted sheet as text: the formulas' values, or the formulas."""
    how = {"engine": "openpyxl", "engine_kwargs": {"data_only": with_values}}
    with warnings.catch_warnings(action="ignore"), pd.ExcelFile(io.BytesIO(content), **how) as file:
        every = dict(enumerate(file.book.worksheets, start=1))
        if number is not None and number not in every:
            raise InputError(f"there is no sheet {number}; it has {len(every)}")
        wanted = [number] if number else [k for k in every if every[k].sheet_state == "visible"]
        names = [every[k].title for k in wanted]
        frames = pd.read_excel(file, names, header=None, dtype=object, na_filter=False)
    return {
        f"#{k} for {name}": np.frompyfunc(_text, 1, 1)(frames[name].to_numpy(object))
        for k, name in zip(wanted, names, strict=True)
    }


def _text(value: Any) -> str:
    """Return a cell as text. pandas gives NaN for an error such as #DIV/0!."""
    return "#ERROR" if value != value else clean_label(str(value))


def _with_uncalculated(values: Array, formulas: Array, may_store_zeros: bool) -> Array:
    """Mark the formulas of each column in which none has a value. XlsxWriter stores 0 for each."""
    cells = np.full(formulas.shape, "", object)
    cells[: values.shape[0], : values.shape[1]] = values
    is_formula = (formulas.astype("U1") == "=") & (formulas != cells)
    has_value = is_formula & ~np.isin(cells, ["", "0"] if may_store_zeros else [""])
    cells[is_formula & ~has_value.any(axis=0)] = UNCALCULATED
    return cells
