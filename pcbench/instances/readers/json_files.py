"""Tell the kinds of JSON apart."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.instances.readers import geojson, routers, table
from pcbench.instances.readers.reading import Reading
from pcbench.limits import check_memory

_BYTES_PER_CHARACTER = 25
_OTHER_JSON = (
    "this JSON is neither GeoJSON points nor a table of OSRM, openrouteservice or Valhalla; save "
    "its table as CSV, for example with pandas.read_json(...).to_csv(...)"
)
_AS_GEOJSON, _AS_TRIPS = "save its points as GeoJSON", "save a CSV of from_id,to_id,travel_time"
_NOT_READ: dict[tuple[str, ...], tuple[str, str]] = {
    ("arcs", "objects"): ("TopoJSON", _AS_GEOJSON),
    ("features", "geometryType"): ("Esri JSON", _AS_GEOJSON),
    ("elements", "osm3s"): ("an answer of Overpass", _AS_GEOJSON),
    ("rows", "origin_addresses"): ("an answer of Google's Distance Matrix", _AS_TRIPS),
    ("nodes", "multigraph"): ("NetworkX's node-link JSON", "save a CSV of from,to,length"),
}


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


def parse(text: str, reading: Reading) -> Instance:
    content = load(text)
    if geojson.is_geojson(content):
        with _as_features():
            return table.parse(geojson.table(content, reading), reading)
    if routers.is_answer(content):
        return routers.parse(content, reading)
    for keys, (name, advice) in _NOT_READ.items():
        if content.keys() >= set(keys):
            raise InputError(f"this is {name}, which pcbench does not read; {advice}")
    raise InputError(_OTHER_JSON)


@contextmanager
def _as_features() -> Iterator[None]:
    """In the table made from GeoJSON, a line is a feature."""
    try:
        yield
    except InputError as error:
        error.args = (re.sub(r"^line (?=[0-9])", "feature ", str(error)),)
        raise
