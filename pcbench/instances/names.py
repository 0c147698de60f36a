"""The names of columns, and of the Instance fields that they fill."""

import re
from collections.abc import Mapping

CLIENT_ATTRIBUTES = ("weights", "demands", "deviations")
SITE_ATTRIBUTES = ("capacities", "setup_costs", "construction_costs", "transport_costs")

PLANE, EARTH, PAIR = ("x", "y"), ("lat", "lon"), ("from", "to")
LABELS = ("name", "id", "site")
ATTRIBUTES = {
    "weight": "weights",
    "demand": "demands",
    "deviation": "deviations",
    "capacity": "capacities",
    "setup_cost": "setup_costs",
    "construction_cost": "construction_costs",
    "transport_cost": "transport_costs",
}
"""Each column, and the field of Instance that it fills."""

KNOWN = (*LABELS, *ATTRIBUTES, "x", "y", "lat", "lon", "from", "to", "length")
_ALIASES = {field: column for column, field in ATTRIBUTES.items()} | {
    "label": "name",
    "latitude": "lat",
    "longitude": "lon",
    "lng": "lon",
    "long": "lon",
    "source": "from",
    "target": "to",
    "distance": "length",
}
_SQUEEZED = {name.replace("_", ""): name for name in KNOWN} | {
    alias.replace("_", ""): name for alias, name in _ALIASES.items()
}


ROLES = (
    "label",
    *PLANE,
    "z",
    *EARTH,
    *PAIR,
    "length",
    "reverse",
    "oneway",
    "open",
    "candidate",
    *ATTRIBUTES,
)

# Headers that other tools write, as `squeezed` gives them. They count only where ours are absent.
PLANE_HEADERS = (
    ("pointx", "pointy"),  # ArcGIS
    ("xcoord", "ycoord"),  # QGIS
    ("xcoordinate", "ycoordinate"),
    ("coordx", "coordy"),
    ("centroidx", "centroidy"),
    ("easting", "northing"),
    ("eastings", "northings"),
)
EARTH_HEADERS = (
    ("decimallatitude", "decimallongitude"),
    ("stoplat", "stoplon"),
    ("intptlat", "intptlon"),
    ("intptlat", "intptlong"),
    ("latdd", "londd"),
    ("latdd", "longdd"),
    ("breitengrad", "längengrad"),
    ("latitud", "longitud"),
)
TRIP_HEADERS = (
    ("fromid", "toid"),  # r5py and r5r
    ("originname", "destinationname"),
    ("originid", "destinationid"),  # QNEAT3 and ArcGIS
    ("originoid", "destinationoid"),  # ArcGIS
    ("inputid", "targetid"),  # QGIS
    ("startvid", "endvid"),  # pgRouting
    ("origin", "destination"),
)
ROAD_HEADERS = (
    ("u", "v"),  # OSMnx
    ("fromnode", "tonode"),
    ("fromnodeid", "tonodeid"),  # GMNS and SNAP
    ("node1", "node2"),
)
_OTHER_HEADERS = {PLANE: PLANE_HEADERS, EARTH: EARTH_HEADERS, PAIR: TRIP_HEADERS + ROAD_HEADERS}
ONE_WAY_HEADERS = "oneway", "isoneway", "directed", "isdirected"
OPEN_HEADERS = "open", "isopen", "alreadyopen", "opened", "existing"
CANDIDATE_HEADERS = "candidate", "iscandidate", "eligible"
UNCLEAR_FLAG_HEADERS = (
    "exists",
    "fixed",
    "built",
    "required",
    "mandatory",
    "closed",
    "forbidden",
    "exclude",
    "excluded",
)
"""Of columns of yes and no that say something about sites, but not surely what."""
_YES = "1 1.0 x y yes t true open ja wahr waar oui vrai si sí sì verdadero vero"
_NO = "0 0.0 n no f false closed nein nee falsch onwaar non faux falso"
FLAGS = {"": 0} | dict.fromkeys(_YES.split(), 1) | dict.fromkeys(_NO.split(), 0)
"""The cells of a column of yes and no, as spreadsheets in several languages write them."""
TOTAL = re.compile(
    r"(?i)((grand |eind)?tota(ls?|le|al)( g[eé]n[eé]ral| complessivo)?|all|sum|summe|somme|suma"
    r"|gesamt(ergebnis)?):?"
)
_SUMMARY = re.compile(r"(?i)max(imum)?|min(imum)?|mean|average|population")
_COST = re.compile(
    r"total(cost|time|traveltime|distance|length|minutes|miles|kilometers)|traveltime(p0?50)?"
    r"|duration|time|minutes|seconds|(agg)?cost|dist|km"
)
_IDENTIFIER = re.compile(
    r".*(id|code|rank)\d*|key|zone|taz|tract|district|zip|fips|origin|destination|place|town|city"
)


def squeezed(header: object) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\s_#.-]", "", str(header)).lower()


def column_name(header: object) -> str:
    """`Setup Cost (EUR)` is `setup_cost`."""
    text = re.sub(r"\(.*\)|\[.*\]", "", str(header)).strip().lower()
    return _SQUEEZED.get(squeezed(header), text)


def names_identifiers(header: str) -> bool:
    """Return whether the header is one of identifiers, such as `node_id`, and not of figures."""
    return bool(_IDENTIFIER.fullmatch(squeezed(header)))


def names_a_figure(label: str) -> bool:
    """Return whether a matrix's label is that of an attribute or a summary, and not of a place."""
    return column_name(label) in ATTRIBUTES or bool(_SUMMARY.fullmatch(label))


def names_a_cost(header: str) -> bool:
    return bool(_COST.fullmatch(squeezed(header)))


def other_headers(headers: Mapping[int, str], kind: tuple[str, str]) -> tuple[int, int] | None:
    """Return the two columns that other tools' headers name for x, y or lat, lon or from, to."""
    column = {squeezed(header): k for k, header in headers.items()}
    pairs = ((column[a], column[b]) for a, b in _OTHER_HEADERS[kind] if {a, b} <= column.keys())
    return next(pairs, None)
