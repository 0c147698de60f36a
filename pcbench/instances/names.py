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
    ("startvid", "endvid"),  # pgRouting
    ("origin", "destination"),
)
WITHOUT_OWN_TRIPS = {("inputid", "targetid"): "QGIS", ("startvid", "endvid"): "pgRouting"}
"""The tools that leave out the trip from a place to itself."""
ROAD_HEADERS = (
    ("u", "v"),  # OSMnx
    ("fromnode", "tonode"),
    ("fromnodeid", "tonodeid"),  # GMNS and SNAP
    ("node1", "node2"),
)
_COST = re.compile(
    r"total(cost|time|traveltime|distance|length|minutes|miles|kilometers)|traveltime(p0?50)?"
    r"|duration|time|minutes|seconds|(agg)?cost|dist|km"
)
_IDENTIFIER = re.compile(
    r"(.*[\W_])?(id|fid|oid|vid|code)|(?-i:.*[a-z]I[Dd])|objectid|geoid\d*|osmid|key|.*rank|zone|taz"
    r"|tract|district|zip(code)?|post(al)?code|fips|origin|destination|place|town|city",
    re.IGNORECASE,
)
_SURELY_IDENTIFIER = re.compile(
    r"(.*[\W_])?(id|fid|oid|vid|code)|(?-i:.*[a-z]I[Dd])|objectid|geoid\d*|osmid|index"
    r"|unnamed: \d+",
    re.IGNORECASE,
)
_PEOPLE = re.compile(r"(tot(al)?_?)?pop(ulation)?[\d_]*|inhabitants|residents|households|einwohner")
_AXIS = re.compile(r"(.*[\W_])?(?:(x|lon|lng|long|longitude)|(y|lat|latitude))([\W_].*|\d)?")


def squeezed(header: object) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\s_#.-]", "", str(header)).lower()


def column_name(header: object) -> str:
    """`Setup Cost (EUR)` is `setup_cost`."""
    text = re.sub(r"\(.*\)|\[.*\]", "", str(header)).strip().lower()
    return _SQUEEZED.get(squeezed(header), text)


def names_identifiers(header: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(header.strip()))


def names_people(header: str) -> bool:
    return bool(_PEOPLE.fullmatch(column_name(header)))


def names_no_site(header: str) -> bool:
    """Whether it is rather that of an identifier, an attribute or a total."""
    is_attribute = column_name(header) in (*ATTRIBUTES, "lat", "lon", "length", "total", "sum")
    is_figure = is_attribute or names_people(header) or names_a_cost(header)
    return is_figure or bool(_SURELY_IDENTIFIER.fullmatch(header.strip()))


def axis_of(header: str) -> int | None:
    """0 for such as `home_lon` and `x1`, and 1 for their other axes."""
    match = _AXIS.fullmatch(header.strip().lower())
    return match and int(not match[2])


def names_a_cost(header: str) -> bool:
    return bool(_COST.fullmatch(squeezed(header)))
