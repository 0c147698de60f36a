"""A solution's assignment as CSV and as GeoJSON."""

import json
from typing import Any

from pcbench.instances.distances import Points
from pcbench.maps.positions import coordinates
from pcbench.maps.solutions import Solved
from pcbench.output.table import Table, to_csv


def as_csv(solved: Solved) -> str:
    rows = solved.service.rows(solved.instance)
    table = Table(list(rows[0]), [list(row.values()) for row in rows])
    # Without the mark, Excel misreads names that are not ASCII.
    return text if (text := to_csv(table)).isascii() else "\ufeff" + text


def as_geojson(solved: Solved) -> str | None:
    """Centers and clients as points, and each link as a line. None without coordinates."""
    instance, service = solved.instance, solved.service
    if not isinstance(instance.distances, Points):
        return None
    clients, sites = (each.tolist() for each in coordinates(instance.distances))
    centers = [sites[center] for center in service.centers]
    features = [
        _feature("Point", at, {"kind": "center", "name": name})
        for at, name in zip(centers, service.center_names(instance), strict=True)
    ]
    links = zip(service.client, service.center, service.rows(instance), strict=True)
    for client, center, row in links:
        start, end = clients[client], centers[center]
        features.append(_feature("Point", start, {"kind": "client", "name": row["client"], **row}))
        if start != end:
            features.append(_feature("LineString", [start, end], {"kind": "link", **row}))
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


def _feature(kind: str, at: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": at}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
