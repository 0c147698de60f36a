"""JSON: points as GeoJSON, and the tables that OSRM, openrouteservice and Valhalla answer with.

In a router's table the rows are sources, the columns are destinations, and null is no route.
"""

import json
import re
from typing import Any

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.checks import checked_table, refuse
from pcbench.instances.distances.base import Matrix
from pcbench.instances.instance import Instance
from pcbench.instances.readers import table
from pcbench.instances.readers.geojson import is_geojson, table_of_points
from pcbench.instances.readers.reading import Reading
from pcbench.limits import check_memory

_BYTES_PER_CHARACTER = 25
_TABLES = "durations", "distances"
_VALHALLA = "sources_to_targets"
_OTHER_JSON = (
    "this JSON is neither GeoJSON points nor a table of OSRM, openrouteservice or Valhalla; save "
    "its table as CSV, for example with pandas.read_json(...).to_csv(...)"
)


def recognises(text: str) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{]|\[\s*(["\d-].*)?\]\s*$)', text[:10_000]))


def load(text: str) -> dict[str, Any]:
    check_memory(len(text) * _BYTES_PER_CHARACTER, "reading the JSON")
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"this is not one whole JSON text: {error.msg}"
        raise InputError(f"line {error.lineno}: {cause}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON cannot be read: {error}") from None
    if not isinstance(content, dict):
        raise InputError(_OTHER_JSON)
    return content


def parse(text: str, reading: Reading) -> Instance:
    content = load(text)
    if not is_geojson(content):
        return _of_a_router(content, reading)
    try:
        return table.parse(table_of_points(content, reading), reading)
    except InputError as error:  # in the table that is made from GeoJSON, a line is a feature
        raise InputError(re.sub(r"^line (?=[0-9])", "feature ", str(error))) from None


def _of_a_router(content: dict[str, Any], reading: Reading) -> Instance:
    _refuse_errors(content)
    if _VALHALLA in content:
        router, tables, unit = "Valhalla", _of_valhalla(content[_VALHALLA]), content.get("units")
    elif "code" in content:
        router, tables, unit = "OSRM", content, "metres"
    else:
        router, tables = "openrouteservice", content
        unit = _within(content, "metadata", "query", "units")
    if not (names := [name for name in _TABLES if name in tables]):
        raise InputError(_OTHER_JSON)
    # Valhalla gives both unasked, and its routes are the quickest.
    chosen = reading.chosen(names).get("length")
    if chosen is None and len(names) > 1 and router != "Valhalla":
        raise InputError("of its two tables, give --columns length=durations or length=distances")
    name = names[chosen or 0]
    reading.use(names, ["length"])
    reading.note(columns={"length": name})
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
