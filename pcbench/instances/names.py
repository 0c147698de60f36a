"""The names of columns, and of the Instance fields that they fill."""

import re

CLIENT_ATTRIBUTES = ("weights", "demands", "deviations")
SITE_ATTRIBUTES = ("capacities", "setup_costs", "construction_costs", "transport_costs")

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


ROLES = ("label", "x", "y", "lat", "lon", "from", "to", "length", *ATTRIBUTES)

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
    ("origin", "destination"),
)
ROAD_HEADERS = (("u", "v"), ("fromnode", "tonode"), ("node1", "node2"))  # the first is OSMnx's
_COST = re.compile(
    r"total(cost|time|traveltime|distance|length|minutes|miles|kilometers)|traveltime(p0?50)?"
    r"|duration|time|minutes|seconds|cost|dist|km"
)
_IDENTIFIER = re.compile(
    r"(.*[\W_])?(id|fid|oid|code)|(?-i:.*[a-z]I[Dd])|objectid|geoid\d*|osmid|key|.*rank|zone|taz"
    r"|tract|district|zip(code)?|post(al)?code|fips|origin|destination|place|town|city",
    re.IGNORECASE,
)


def squeezed(header: object) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\s_#-]", "", str(header)).lower()


def column_name(header: object) -> str:
    """`Setup Cost (EUR)` is `setup_cost`."""
    text = re.sub(r"\(.*\)|\[.*\]", "", str(header)).strip().lower()
    return _SQUEEZED.get(squeezed(header), text)


def names_identifiers(header: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(header.strip()))


def names_a_cost(header: str) -> bool:
    return bool(_COST.fullmatch(squeezed(header)))
