"""A solution's assignment as CSV and as GeoJSON."""

import json
import math
from typing import Any

from pcbench.errors import warn
from pcbench.maps.positions import center_positions, coordinates
from pcbench.maps.solutions import Solved
from pcbench.output.table import Table, to_csv

Json = dict[str, Any]
Position = list[float]
_OF_CENTERS = "new", "load", "longest_trip", "mean_trip"


def as_csv(solved: Solved) -> str:
    """Each row has its center's figures too."""
    instance, service = solved.instance, solved.service
    centers, rows = service.center_rows(instance), service.rows(instance)
    for row, center in zip(rows, service.center.tolist(), strict=True):
        is_reached = row["center"] is not None
        row |= {
            f"center_{name}": centers[center][name] if is_reached else None for name in _OF_CENTERS
        }
    table = Table(list(rows[0]), [list(row.values()) for row in rows])
    # Without the mark, Excel misreads names that are not ASCII.
    return text if (text := to_csv(table)).isascii() else "\ufeff" + text


def as_geojson(solved: Solved) -> str | None:
    """Centers and clients as points, and each link as a line. None without coordinates.

    RFC 7946 allows only degrees, so planar coordinates become properties of features that have no
    geometry.
    """
    instance, service = solved.instance, solved.service
    if (places := instance.places) is None:
        return None
    if not (in_degrees := places.is_on_earth):
        warn(
            f"{instance.name} has planar coordinates, and GeoJSON takes only degrees, so its "
            "features have the properties x and y, and no geometry"
        )
    point, line = (_point, _line) if in_degrees else (_planar_point, _planar_line)
    at_clients, at_sites = coordinates(places)
    clients, centers = (
        at_clients.tolist(),
        center_positions(instance, service.centers, at_sites).tolist(),
    )
    features = [
        point(at, {"kind": "center", "name": row.pop("center"), **row})
        for at, row in zip(centers, service.center_rows(instance), strict=True)
    ]
    links = zip(service.client, service.center, service.rows(instance), strict=True)
    for client, center, row in links:
        start, end = clients[client], centers[center]
        features.append(point(start, {"kind": "client", "name": row["client"], **row}))
        if start != end and row.get("covered", True):
            features.append(line(start, end, {"kind": "link", **row}))
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


def _point(at: Position, properties: Json) -> Json:
    return _feature({"type": "Point", "coordinates": at}, properties)


def _line(start: Position, end: Position, properties: Json) -> Json:
    """One that crosses the antimeridian is cut there (RFC 7946, section 3.1.9)."""
    (x0, y0), (x1, y1) = start, end
    x0 = math.copysign(x0, x1) if abs(x0) == 180 else x0
    x1 = math.copysign(x1, x0) if abs(x1) == 180 else x1
    if abs(x1 - x0) <= 180:
        return _feature({"type": "LineString", "coordinates": [[x0, y0], [x1, y1]]}, properties)
    edge = math.copysign(180, x0)
    y = y0 + (y1 - y0) * (edge - x0) / (x1 + 2 * edge - x0)
    parts = [[start, [edge, y]], [[-edge, y], end]]
    return _feature({"type": "MultiLineString", "coordinates": parts}, properties)


def _planar_point(at: Position, properties: Json) -> Json:
    return _feature(None, properties | {"x": at[0], "y": at[1]})


def _planar_line(start: Position, end: Position, properties: Json) -> Json:
    return _planar_point(start, properties | {"center_x": end[0], "center_y": end[1]})


def _feature(geometry: Json | None, properties: Json) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": properties}
