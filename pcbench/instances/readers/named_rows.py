"""A small table of the user's that is no instance, such as known values, as rows of named cells."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from pcbench.errors import InputError
from pcbench.instances.readers.files import read_text


def named_rows(path: Path, required: Sequence[str]) -> dict[int, dict[str, str]]:
    """Return each row by its line, as its cells by their headers in lower case."""
    reader, rows = csv.reader(io.StringIO(read_text(path)), strict=True), {}
    try:
        for cells in reader:
            if any(cells := [cell.strip() for cell in cells]):
                rows[reader.line_num] = cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    header = [name.lower() for name in rows.pop(min(rows, default=0), [])]
    if missing := [name for name in required if header.count(name) != 1]:
        raise InputError(f"the header must have {','.join(required)} once each; see {missing[0]}")
    for line, cells in rows.items():
        if len(cells) != len(header):
            raise InputError(f"line {line}: expected {len(header)} cells, not {len(cells)}")
    return {line: dict(zip(header, cells, strict=True)) for line, cells in rows.items()}
