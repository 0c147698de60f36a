"""The papers' tables, as they are printed."""

import csv
from importlib.resources import files


def printed_rows(name: str) -> list[dict[str, str]]:
    text = (files("pcbench.published") / "data" / f"{name}.csv").read_text()
    return list(csv.DictReader(text.splitlines()))
