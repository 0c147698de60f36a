"""GeoJSON points (RFC 7946), as a table."""

from typing import Any

import numpy as np

from pcbench.errors import InputError
from pcbench.instances import systems
from pcbench.instances.checks import checked_table
from pcbench.instances.names import EARTH, PAIR, PLANE, column_name
from pcbench.instances.readers.grid import Grid, clean_label
from pcbench.instances.readers.reading import Reading


def is_geojson(content: dict[str, Any]) -> bool:
    return content.get("type") == "FeatureCollection" and isinstance(content.get("features"), list)


def table_of_points(content: dict[str, Any], reading: Reading) -> Grid:
    """A row for each point, with its properties. Its "line" is the number of the feature."""
    if not is_geojson(content):
        raise InputError("this JSON is no FeatureCollection of GeoJSON")
    if not content["features"]:
        raise InputError("the GeoJSON has no features")
    places = [_place(number, each) for number, each in enumerate(content["features"], start=1)]
    xy = checked_table("the coordinates", [at for at, _ in places])
    is_told = bool(reading.layout or reading.stored)
    located = systems.located(xy, _system(content.get("crs")), reading.systems, is_told)
    keys, taken = list({key: 0 for _, own in places for key in own}), (*PLANE, *EARTH, *PAIR, "z")
    headers = [f"property {key}" if column_name(key) in taken else key for key in keys]
    rows = [
        [*map(repr, at), *(_cell(own.get(key)) for key in keys)]
        for at, (_, own) in zip(np.asarray(located.xy).tolist(), places, strict=True)
    ]
    return Grid.of([[*located.headers, *headers], *rows], range(len(rows) + 1), ",", located.unit)


def _place(number: int, feature: Any) -> tuple[list[float], dict[str, Any]]:
    geometry = feature.get("geometry") if isinstance(feature, dict) else None
    geometry = geometry if isinstance(geometry, dict) else {}
    kind, at = geometry.get("type"), geometry.get("coordinates")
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
    has_own_id = "id" in feature and own.get("id") is None
    return at[:2], {"id": None} | own | {"id": feature["id"]} if has_own_id else own


def _cell(value: Any) -> str:
    return "" if value is None else clean_label(str(value))


def _system(crs: Any) -> str:
    """Before RFC 7946 a file could name another one, and GIS programs still do."""
    if crs is None:
        return systems.DEGREES
    own = crs.get("properties") if isinstance(crs, dict) else None
    if not isinstance(own, dict):
        return str(crs)
    return f"EPSG:{own['code']}" if "code" in own else str(own.get("name"))
