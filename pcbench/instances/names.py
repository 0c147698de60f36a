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


def column_name(header: object) -> str:
    """`Setup Cost (EUR)` is `setup_cost`."""
    text = re.sub(r"\(.*\)|\[.*\]", "", str(header)).strip().lower()
    return _SQUEEZED.get(re.sub(r"[\s_#-]", "", text), text)
