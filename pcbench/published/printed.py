"""The papers' tables, as they are printed."""

import csv
from importlib.resources import files
from pathlib import Path

from pcbench.errors import InputError, about
from pcbench.published.named_rows import named_rows

_KEYS = "instance", "n", "p", "gamma"


def printed_rows(name: str) -> list[dict[str, str]]:
    text = (files("pcbench.published") / "data" / f"{name}.csv").read_text()
    return list(csv.DictReader(text.splitlines()))


def users_printed_rows(path: Path) -> list[dict[str, str]]:
    """Return the rows of a table that the user has copied from a paper into a CSV file."""
    with about(path):
        rows = named_rows(path, ())
        header = next(iter(rows.values()), {}).keys()
        if not header & set(_KEYS):
            raise InputError("it needs rows under a header with instance, n or p, to match ours by")
        lines_by_key: dict[tuple[str, ...], int] = {}
        for line, row in rows.items():
            for key in header & {"n", "p"}:
                row[key] = row[key].removesuffix(".0")  # as pandas writes a column with a blank
            case = tuple(row.get(key, "").lower() for key in _KEYS)
            if lines_by_key.setdefault(case, line) != line:
                raise InputError(f"lines {lines_by_key[case]} and {line} are for the same case")
    return list(rows.values())
