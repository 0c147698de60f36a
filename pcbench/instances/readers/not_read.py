"""Formats that we know and do not read, each with its evidence and the way out."""

import re
from pathlib import Path

from pcbench.errors import InputError

_HEAD = 2000  # bytes
_AS_POINTS = (
    "export its points as GeoJSON or CSV, in QGIS or with "
    "`ogr2ogr -t_srs EPSG:4326 points.geojson {}`"
)
_AS_CSV = "save its table as CSV"
_AS_EDGES = "save its edges as a CSV of from,to,length"
_UNPACK = "unpack it, or pack it with gzip"

_BY_START = (
    (rb"\x00\x00\x27\x0a", "a shapefile", _AS_POINTS),
    (rb"SQLite format 3", "a GeoPackage or another SQLite file", _AS_POINTS),
    (rb"PAR1", "a Parquet file", _AS_POINTS),
    (rb"fgb\x03", "FlatGeobuf", _AS_POINTS),
    (rb".{0,500}<kml", "KML", _AS_POINTS),
    (rb".{0,500}<gpx", "GPX", _AS_POINTS),
    (rb".{0,500}<osm[ >]|.{0,20}OSMHeader", "OpenStreetMap data", f"{_AS_EDGES}, with OSMnx"),
    (rb".{0,500}<graphml", "GraphML", _AS_EDGES),
    (rb".{0,500}<gexf", "GEXF", _AS_EDGES),
    (rb"(Creator [^\n]*\s)?\s*graph\s*\[", "a graph in GML", _AS_EDGES),
    (rb"\*[Vv]ertices +[0-9]", "a Pajek network", _AS_EDGES),
    (rb"33[Dd]32945", "a SteinLib file", _AS_EDGES),
    (rb"<NUMBER OF ZONES>", "a TNTP file", _AS_EDGES),
    (rb"(c[^\n]*\n)*p w?cnf ", "a SAT formula in DIMACS's format", "give the cover as `p hs`"),
    (rb"[^\n]*\s+VEHICLE\s+NUMBER\s+CAPACITY", "a file of Solomon's", _AS_CSV),
    (rb"(#[^\n]*\n|data;|\s)*(param|set) [^\n]*:=", "AMPL data", _AS_CSV),
    (rb"\xd0\xcf\x11\xe0", "an old or protected Excel file", "save it as .xlsx or CSV"),
    (rb"PK\x03\x04.{0,100}opendocument", "an OpenDocument file", "save it as .xlsx or CSV"),
    (rb"PK\x03\x04.{26}[^/]{1,200}?\.npy", "NumPy's .npz", "save one array with `numpy.save`"),
    (rb"MATLAB [57]\.", "a MATLAB file", _AS_CSV),
    (rb"\x89HDF", "an HDF5 or OMX file", _AS_CSV),
    (rb"ARROW1", "an Arrow or Feather file", _AS_CSV),
    (rb"\x80[\x02-\x05]", "a Python pickle", _AS_CSV),
    (rb"RDX[23]\n|X\n\x00\x00\x00[\x02\x03]", "R's own data file", _AS_CSV),
    (rb"BZh[1-9]1AY", "packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf", "packed with 7-Zip", _UNPACK),
    (rb"(\xef\xbb\xbf)?\s*<(!DOCTYPE html|html)", "a web page", "download the raw file"),
    (rb"version https://git-lfs", "a pointer of Git LFS", "get the file with `git lfs pull`"),
)


def refuse_by_name(path: Path, content: bytes) -> None:
    found = next(
        (each[1:] for each in _BY_START if re.match(each[0], content[:_HEAD], re.DOTALL)), None
    )
    if content.startswith(b"PK\x03\x04") and b".shp" in content[-(2**16) :].lower():
        found = "a zipped shapefile", _AS_POINTS
    if path.suffix.lower() in (".dbf", ".shx", ".prj"):
        found = "a part of a shapefile", _AS_POINTS
    if found is not None:
        raise InputError(f"this is {found[0]}; {found[1].format(path.name)}")
