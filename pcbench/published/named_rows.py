"""A small table of the user's that is no instance, such as known values, as rows of named cells."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from pcbench.errors import InputError
from pcbench.instances.readers.detect import Content
from pcbench.instances.readers.files import read_bytes
from pcbench.instances.readers.numbers import NUMBER
from pcbench.instances.readers.reading import Reading
from pcbench.instances.readers.spelling import decimal_mark, plain_number

_TEXT_COLUMNS = "instance", "method", "source", "centers"


def named_rows(path: Path, required: Sequence[str]) -> dict[int, dict[str, str]]:
    """Return each row by its line, as its cells by their headers in lower case.

    A number comes as Python spells it, whatever its decimal mark.
    """
    table = Content(read_bytes(path), Reading()).grid.without_title()
    headers = [name.lower() for name in table.row(0)]
    for name in *required, *filter(None, headers):
        if headers.count(name) != 1:
            needed = f"{','.join(required)} once each" if required else "each name once"
            raise InputError(f"the header must have {needed}; see {name}")
    body = table.from_row(1).with_width(len(headers))
    lines, cells = body.lines.tolist(), body.cells.tolist()
    rows = {
        line: dict(zip(headers, row, strict=True)) for line, row in zip(lines, cells, strict=True)
    }
    numeric = [(line, name) for line in rows for name in headers if name not in _TEXT_COLUMNS]
    mark = decimal_mark(((line, rows[line][name]) for line, name in numeric), table.separator)
    for line, name in numeric:
        rows[line][name] = plain_number(rows[line][name], mark) or rows[line][name]
    return rows


def number_in(row: Mapping[str, str], column: str) -> float | None:
    """Return a cell as a number from 0 up, or None if it is blank or the column is absent."""
    if not (text := row.get(column)):
        return None
    if not NUMBER.fullmatch(text) or not 0 <= float(text) < math.inf:
        raise InputError(f"{column} must be blank or a number from 0 up, not {text!r}")
    return float(text)
