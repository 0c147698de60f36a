"""`--reference`: a user's own best known values, as a CSV of instance, p, lower and upper."""

import csv
import io
import math
import re
from collections.abc import Mapping
from pathlib import Path

from pcbench.errors import InputError, about
from pcbench.instances.readers.files import read_text
from pcbench.instances.readers.numbers import NUMBER
from pcbench.published.best import BEST_KNOWN, BestKnown, ReferenceKey
from pcbench.published.known import Known, KnownBound, tightest

_COLUMNS = "instance", "p", "lower", "upper"


def with_reference(path: Path | None) -> BestKnown:
    if path is None:
        return BEST_KNOWN
    values: dict[ReferenceKey, Known] = {}
    with about(path):
        for line, row in _rows(read_text(path)).items():
            with about(f"line {line}"):
                key = _key(row)
                values[key] = _checked(tightest([values.get(key, Known()), _known(row, path)]))
    return BestKnown(reference=values)


def _rows(text: str) -> dict[int, dict[str, str]]:
    reader, rows = csv.reader(io.StringIO(text), strict=True), {}
    try:
        for cells in reader:
            if any(cells := [cell.strip() for cell in cells]):
                rows[reader.line_num] = cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    header = [name.lower() for name in rows.pop(min(rows, default=0), [])]
    if missing := [name for name in _COLUMNS if header.count(name) != 1]:
        raise InputError(f"the header must have {','.join(_COLUMNS)} once each; see {missing[0]}")
    for line, cells in rows.items():
        if len(cells) != len(header):
            raise InputError(f"line {line}: expected {len(header)} cells, not {len(cells)}")
    return {line: dict(zip(header, cells, strict=True)) for line, cells in rows.items()}


def _key(row: Mapping[str, str]) -> ReferenceKey:
    p = row["p"].removesuffix(".0")  # as pandas writes a column with a blank
    if not re.fullmatch(r"([1-9][0-9]*(\+[1-9][0-9]*)*)?", p):
        raise InputError(f"p must be a whole number from 1 up, not {row['p']!r}")
    if not row["instance"]:
        raise InputError("the instance has no name")
    return row["instance"].lower(), p, row.get("problem", ""), _number(row, "radius")


def _number(row: Mapping[str, str], column: str) -> float | None:
    if not (text := row.get(column)):
        return None
    if not NUMBER.fullmatch(text) or not 0 <= float(text) < math.inf:
        raise InputError(f"{column} must be blank or a number from 0 up, not {text!r}")
    return float(text)


def _known(row: Mapping[str, str], path: Path) -> Known:
    source, nothing = row.get("source") or path.name, Known()
    lower, upper = _number(row, "lower"), _number(row, "upper")
    return Known(
        nothing.lower if lower is None else KnownBound(lower, source),
        nothing.upper if upper is None else KnownBound(upper, source),
    )


def _checked(known: Known) -> Known:
    if known.lower.value > known.upper.value:
        raise InputError(
            f"the lower bound {known.lower.value:.15g} is above the upper, {known.upper.value:.15g}"
        )
    return known
