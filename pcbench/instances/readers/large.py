"""The body of a large table, by pandas' parser. What that cannot take goes the slow way."""

import io
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pcbench.arrays import Ints
from pcbench.instances.readers.grid import NO_ROUTE, Grid, Numbers, clean_label, split_rows
from pcbench.instances.readers.reading import PAIR, Roles
from pcbench.instances.readers.spelling import looks_numeric
from pcbench.limits import check_memory, check_node_count

_BYTES_PER_CELL = 60
# Before 3.1, pandas' default may read a number one bit away from what `float` reads.
_VERSION = tuple(map(int, re.findall(r"\d+", pd.__version__)[:2]))
_EXACT_FLOATS = {"float_precision": "round_trip"} if _VERSION < (3, 1) else {}


@dataclass(frozen=True)
class LargeBody:
    frame: Any
    rows: list[list[str]]
    lines: Any
    text: str
    delimiter: str

    def cells(self, column: int) -> Sequence[str]:
        cells = self.frame[column].tolist()
        return list(map(str.strip if all(map(str.isascii, cells)) else clean_label, cells))

    def codes(self, column: int) -> tuple[Ints, list[str]]:
        codes, raw = pd.factorize(self.frame[column])
        merged, labels = pd.factorize(np.array([clean_label(text) for text in raw], object))
        return merged[codes], labels.tolist()

    def numbers(
        self,
        columns: Sequence[int],
        names: Sequence[str],
        labels: Sequence[str] | None = None,
        headers: Sequence[str] | None = None,
    ) -> Numbers:
        values = np.empty((len(self.lines), len(columns)))
        for k, column in enumerate(columns):
            values[:, k] = self.frame[column]

        def cell(row: int, column: int) -> str:
            line = self.text.split("\n", self.lines[row])[self.lines[row] - 1]
            return split_rows(line, self.delimiter)[0][0][columns[column]]

        last_row = [clean_label(str(each)) for each in self.frame.iloc[-1]]
        numbers = Numbers(values, self.lines, names, labels, headers, cell)
        return numbers.checked(np.zeros(1, bool), last_row)


def large_body(head: Grid, text: str, roles: Roles) -> LargeBody | None:
    """`head` has the first rows below the header."""
    first, width, delimiter = head.lines[0], len(head.rows[0]), head.delimiter
    line_count = text.count("\n") + (not text.endswith("\n")) - (first - 1)
    if "from" not in roles:
        check_node_count(line_count - text.count("\n\n"), "the table")
    check_memory(3 * len(text) + line_count * width * _BYTES_PER_CELL, "reading the table")
    numeric = {k for role, k in roles.items() if role not in ("label", *PAIR)}
    textual = {roles[role] for role in ("label", *PAIR) if role in roles}
    if delimiter == " " or numeric & textual or _lacks_numbers(head, numeric):
        return None
    kinds: dict[int, Any] = dict.fromkeys(range(width), object)  # labels stay as typed
    missing = {k: ["", *(NO_ROUTE if k == roles.get("length") else ())] for k in numeric}
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            frame = pd.read_csv(
                io.BytesIO(text.encode()),
                sep=delimiter,
                names=range(width),
                index_col=False,
                skiprows=first - 1,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,  # in chunks, it takes TRUE for 1 and drops cells at their edges
                dtype=kinds | dict.fromkeys(numeric, np.float64),
                keep_default_na=False,
                na_values=missing,
                decimal="," if delimiter == ";" else ".",
                **_EXACT_FLOATS,
            )
    except (ValueError, pd.errors.ParserWarning):
        return None
    may_overflow = any(np.isinf(frame[k]).any() for k in numeric) and re.search(
        r"[eE]\+?\d{3}", text
    )
    if len(frame) != line_count or may_overflow:  # with a line end in a cell, lines are not rows
        return None
    if (blank := _blank_rows(frame, numeric, text, first, delimiter)) is None:
        return None
    lines = first + np.delete(np.arange(len(frame)), blank)
    return LargeBody(frame.drop(blank) if blank else frame, head.rows, lines, text, delimiter)


def _lacks_numbers(head: Grid, numeric: set[int]) -> bool:
    """Whether a column may hold only TRUE and FALSE, which pandas would take for numbers."""
    return not all(any(looks_numeric(row[k]) for row in head.rows) for k in numeric)


def _blank_rows(
    frame: Any, numeric: set[int], text: str, first: int, delimiter: str
) -> list[int] | None:
    """None if one of them only seems so, for its `NA`."""
    rows = frame[frame[list(numeric)].isna().all(axis=1)] if numeric else frame
    for k in set(frame) - numeric:
        blanks = [cell for cell in rows[k].unique() if not clean_label(cell)]
        rows = rows[rows[k].isin(blanks)]
    if not len(rows):
        return []
    lines = text.split("\n")
    seeming = "\n".join(lines[first - 1 + row] for row in rows.index)
    return None if split_rows(seeming, delimiter)[0] else list(rows.index)
