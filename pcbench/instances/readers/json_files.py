"""GeoJSON points (RFC 7946), and the answer of OSRM's table service."""

import json
import re
from typing import Any

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.checks import checked_table, refuse
from pcbench.instances.distances.base import Matrix
from pcbench.instances.instance import Instance
from pcbench.instances.names import column_name
from pcbench.instances.readers.grid import Grid, clean_label
from pcbench.instances.readers.reading import EARTH, PAIR, PLANE, Reading
from pcbench.limits import check_memory

_BYTES_PER_CHARACTER = 25
_OTHER_JSON = (
    "this JSON is neither GeoJSON points nor an OSRM table; save its table as CSV, for example "
    "with pandas.read_json(...).to_csv(...)"
)


def recognises(text: str) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{]|\[\s*(["\d-].*)?\]\s*$)', text[:10_000]))


def load(text: str) -> dict[str, Any]:
    check_memory(len(text) * _BYTES_PER_CHARACTER, "reading the JSON")
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}: this is not one whole JSON text: {error.msg}"
        ) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON cannot be read: {error}") from None
    if not isinstance(content, dict):
        raise InputError(_OTHER_JSON)
    return content


def is_osrm(content: dict[str, Any]) -> bool:
    return bool(content.keys() & {"durations", "distances"}) and "code" in content


def osrm(content: dict[str, Any], reading: Reading) -> Instance:
    """Rows are sources and columns are destinations, and null is no route."""
    units = {"durations": "seconds", "distances": "metres"}
    tables = [name for name in units if name in content]
    if content["code"] != "Ok":
        raise InputError(f"OSRM answered {str(content['code'])[:40]}, not Ok")
    if (chosen := reading.chosen(tables).get("length")) is None and len(tables) > 1:
        raise InputError(
            "there are two tables; give --columns length=durations or length=distances"
        )
    name = tables[chosen or 0]
    reading.use(tables, ["length"])
    if not isinstance(rows := content[name], list) or not all(isinstance(r, list) for r in rows):
        raise InputError(f"{name} must be a list of rows")
    values = checked_table(
        name, [[np.inf if cost is None else cost for cost in row] for row in rows]
    )
    refuse(name, values, values < 0, "is negative")
    n, m = values.shape
    same_places = n == m and not values.diagonal().any()
    return Instance(
        Matrix(values),
        site_labels=None if same_places or n != m else tuple(range(1, m + 1)),
        reading=f"an OSRM table of {n:,} clients (sources) and {m:,} sites (destinations), in "
        f"{units[name]}; length = {name}; unused: {', '.join(set(tables) - {name}) or 'nothing'}",
    )


def geojson_table(content: dict[str, Any]) -> Grid:
    """A row for each point, with its properties. Its "line" is the number of the feature."""
    if content.get("type") != "FeatureCollection" or not isinstance(content.get("features"), list):
        raise InputError(_OTHER_JSON)
    if not content["features"]:
        raise InputError("the GeoJSON has no features")
    places = [_place(number, each) for number, each in enumerate(content["features"], start=1)]
    taken = {*PLANE, *EARTH, *PAIR}
    keys = [
        k for k in dict.fromkeys(k for _, own in places for k in own) if column_name(k) not in taken
    ]
    rows = [[*at, *(_cell(own.get(key)) for key in keys)] for at, own in places]
    return Grid([[*_axes(content.get("crs")), *keys], *rows], list(range(len(rows) + 1)), ",")


def _place(number: int, feature: Any) -> tuple[list[str], dict[str, Any]]:
    geometry = feature.get("geometry") if isinstance(feature, dict) else None
    kind, at = (
        map(geometry.get, ("type", "coordinates")) if isinstance(geometry, dict) else (None, None)
    )
    if kind == "MultiPoint" and isinstance(at, list) and len(at) == 1:
        kind, at = "Point", at[0]
    if kind != "Point":
        raise InputError(
            f"feature {number} is {f'a {str(kind)[:40]}' if kind else 'without a geometry'}, not a "
            "Point; make points first, for example with Centroids in QGIS"
        )
    if not isinstance(at, list) or len(at) < 2 or not all(type(x) in (int, float) for x in at):
        raise InputError(f"feature {number}: its coordinates are not two numbers")
    own = feature.get("properties") if isinstance(feature.get("properties"), dict) else {}
    return [repr(x) for x in at[:2]], ({"id": feature["id"]} if "id" in feature else {}) | own


def _cell(value: Any) -> str:
    return "" if value is None else clean_label(str(value))


def _axes(crs: Any) -> tuple[str, str]:
    """Before RFC 7946 a file could name another system, and GIS programs still do. EPSG's codes
    from 4100 to 4399 are in degrees; the reader of points warns where others seem to be."""
    in_degrees = crs is None or re.search(r"CRS:?8[34]|EPSG\D+4[1-3][0-9]{2}\b", json.dumps(crs))
    return ("lon", "lat") if in_degrees else PLANE
