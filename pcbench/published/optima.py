"""Known optima, by the data and distance convention that they hold for."""

import csv
import math
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from pcbench.runs.options import VARIANT_DEFAULTS

Key = tuple[str, str, str]
"""Problem, `Instance.benchmark`, p."""


def printed_rows(name: str) -> list[dict[str, str]]:
    text = (files("pcbench.published") / "data" / f"{name}.csv").read_text()
    return list(csv.DictReader(text.splitlines()))


def known_optimum(record: Mapping[str, Any]) -> float | None:
    return _optima().get(_key(record))


def known_bounds(record: Mapping[str, Any]) -> tuple[float, float]:
    """The best that is published, from 0 to infinity if nothing is."""
    if (optimum := known_optimum(record)) is not None:
        return optimum, optimum
    return 0, _best_solutions().get(_key(record), math.inf)


def _key(record: Mapping[str, Any]) -> Key:
    options = record.get("options", {})
    is_usual = all(options.get(name, usual) == usual for name, usual in VARIANT_DEFAULTS.items())
    return record["problem"], (record.get("benchmark") or "") * is_usual, str(record["p"])


@cache
def _best_solutions() -> dict[Key, float]:
    """Rounding keeps the order of distances, so a solution's radius is rounded with them."""
    return {
        ("center", "pcb3038 nearest", row["p"]): math.floor(
            float(row["best_known_unrounded"]) + 0.5
        )
        for row in printed_rows("records-center-pcb3038")
    }


def contradiction(record: Mapping[str, Any]) -> str | None:
    """How a record's bounds exclude the published optimum, if they do."""
    optimum = known_optimum(record)
    if optimum is None:
        return None
    objective, lower = record["objective"], record["lower_bound"]
    if record["status"] == "infeasible":
        return f"infeasible, but the published optimum is {optimum:.15g}"
    if objective is not None and objective < optimum:
        return f"the objective {objective} is below the published optimum {optimum:.15g}"
    if lower is not None and lower > optimum:
        return f"the lower bound {lower} is above the published optimum {optimum:.15g}"
    return None


# What Calik's rows were computed on; docs/papers.md explains each.
_CALIK_DATA = {
    "u1817": "u1817 nearest truncated",
    "d15112": "d15112:2500 nearest",
    "pcb3038": "pcb3038 nearest",
}
_WRONG_IN_TABLE_5_1 = ("pmed5", "pmed11", "pmed29", "pmed35")


@cache
def _optima() -> dict[Key, float]:
    optima: dict[Key, float] = {}
    for row in printed_rows("shih-1"):
        optima["center", row["instance"], row["p"]] = float(row["opt"])
    for row in printed_rows("shih-8"):
        optima["center", "example20", row["p"]] = float(row["radius"])
    for row in printed_rows("optima-center-tsplib"):
        optima["center", f"{row['instance']} nearest", row["p"]] = float(row["radius"])
    for table in "calik-4.7", "calik-4.8", "calik-4.9":
        for row in printed_rows(table):
            if row["opt"]:
                optima["center", _CALIK_DATA[row["instance"]], row["p"]] = float(row["opt"])
    for row in printed_rows("calik-5.1"):
        if row["instance"] not in _WRONG_IN_TABLE_5_1:
            optima["absolute", row["instance"], row["p"]] = float(row["absolute_opt"])
    for row in printed_rows("calik-6.1") + printed_rows("calik-6.2"):
        optima["capacitated", f"{row['instance']} floor", row["p"]] = float(row["opt"])
        optima["center", f"{row['instance']} floor", row["p"]] = float(row["lb"])
    for row in printed_rows("optima-median-pmed"):
        optima["median", row["instance"], row["p"]] = float(row["opt"])
    for row in printed_rows("optima-median-tsplib"):
        if row["lower"] == row["upper"]:
            optima["median", f"{row['instance']} floor", row["p"]] = float(row["upper"])
    for row in printed_rows("optima-median-large"):
        if row["proved"] == "yes":
            optima["median", f"{row['instance']} floor", row["p"]] = float(row["best"])
    return optima
