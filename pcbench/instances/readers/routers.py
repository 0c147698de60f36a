"""The tables that OSRM, openrouteservice and Valhalla answer with.

Rows are sources and columns are destinations, and null is no route.
"""

from typing import Any

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.checks import checked_table, refuse
from pcbench.instances.distances.base import Matrix
from pcbench.instances.instance import Instance
from pcbench.instances.readers.doubt import Doubt, Hint
from pcbench.instances.readers.reading import Reading

_TABLES = "durations", "distances"
_VALHALLA = "sources_to_targets"


def is_answer(content: dict[str, Any]) -> bool:
    return bool(content.keys() & {*_TABLES, _VALHALLA, "error"}) or content.keys() >= {
        "code",
        "message",
    }


def parse(content: dict[str, Any], reading: Reading) -> Instance:
    _refuse_errors(content)
    if _VALHALLA in content:
        router, tables, unit = "Valhalla", _of_valhalla(content[_VALHALLA]), content.get("units")
    elif "code" in content:
        router, tables, unit = "OSRM", content, "metres"
    else:
        router, tables, unit = (
            "openrouteservice",
            content,
            _within(content, "metadata", "query", "units"),
        )
    if not (names := [name for name in _TABLES if name in tables]):
        raise InputError(f"this answer of {router} has neither durations nor distances")
    # Valhalla gives both unasked, and its routes are the quickest.
    if (
        (chosen := reading.chosen(names).get("length")) is None
        and len(names) > 1
        and router != "Valhalla"
    ):
        raise Doubt("there are two tables", [Hint(None, (("length", name),)) for name in names])
    name = names[chosen or 0]
    reading.use(names, ["length"])
    if not isinstance(rows := tables[name], list) or not all(isinstance(r, list) for r in rows):
        raise InputError(f"{name} must be a list of rows")
    values = checked_table(name, [[np.inf if x is None else x for x in row] for row in rows])
    refuse(name, values, values < 0, "is negative")
    n, m = values.shape
    same_places = n == m and not values.diagonal().any()
    unit = "seconds" if name == "durations" else str(unit or "the unit that was asked for")[:30]
    return Instance(
        Matrix(values),
        site_labels=None if same_places or n != m else tuple(range(1, m + 1)),
        reading=f"a table of {router}: {n:,} clients (sources) and {m:,} sites (destinations), in "
        f"{unit}; length = {name}; unused: {', '.join(set(names) - {name}) or 'nothing'}",
    )


def _refuse_errors(content: dict[str, Any]) -> None:
    if content.get("code", "Ok") != "Ok":
        said = f": {str(content['message'])[:200]}" if "message" in content else ""
        raise InputError(f"OSRM answered {str(content['code'])[:40]}, not Ok{said}")
    if error := content.get("error"):
        said = str(_within(error, "message") or error)[:200]
        raise InputError(f"this is a routing service's error, and no table: {said}")


def _within(content: Any, *keys: str) -> Any:
    for key in keys:
        content = content.get(key) if isinstance(content, dict) else None
    return content


def _of_valhalla(table: Any) -> dict[str, Any]:
    """Its verbose form has an object for each pair."""
    if isinstance(table, dict):
        return table
    if not isinstance(table, list) or not all(isinstance(row, list) for row in table):
        raise InputError(f"{_VALHALLA} must be a list of rows")
    if not all(isinstance(pair, dict) and "time" in pair for row in table for pair in row):
        raise InputError(f"each entry of {_VALHALLA} must have a time")
    keys = {"durations": "time", "distances": "distance"}
    return {name: [[pair.get(key) for pair in row] for row in table] for name, key in keys.items()}
