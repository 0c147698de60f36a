"""A table with a row for each place."""

from collections.abc import Collection

from pcbench.arrays import Floats
from pcbench.instances.distances.base import Points
from pcbench.instances.instance import Instance
from pcbench.instances.names import ATTRIBUTES, axis_of
from pcbench.instances.readers.columns import Columns, attributes_of
from pcbench.instances.readers.doubt import Doubt
from pcbench.instances.readers.grid import refuse_blank_labels
from pcbench.instances.readers.guesses import look_like_degrees
from pcbench.instances.readers.labels import told_apart, warn_of_lookalikes
from pcbench.instances.readers.reading import EARTH, PLANE
from pcbench.instances.systems import DEGREES
from pcbench.limits import check_node_count


def points(columns: Columns, fields: Collection[str] = ATTRIBUTES.values()) -> Instance:
    """`fields` are those of Instance that this file may fill."""
    planar, on_earth = (columns.roles.keys() >= set(kind) for kind in (PLANE, EARTH))
    if planar and on_earth:
        pairs = ({role: columns.roles[role] for role in kind} for kind in (EARTH, PLANE))
        hints = [columns.header.hint(None, roles) for roles in pairs]
        raise Doubt("there are both x, y and lat, lon", hints, "keep one pair")
    check_node_count(len(columns.body.lines), "the table")
    label_column, labels = columns.label_column(), None
    if label_column is not None:
        cells = columns.body.cells(label_column)
        refuse_blank_labels(cells, columns.body.lines.__getitem__)
        warn_of_lookalikes(cells, "places")
        labels = told_apart(cells)
    roles = [
        *(PLANE if planar else EARTH),
        *(role for role in columns.attribute_roles if ATTRIBUTES[role] in fields),
    ]
    numbers = columns.numbers(roles, labels)
    at = numbers.values[:, :2].copy()
    stated = columns.header.grid.unit
    if planar and not stated and not columns.was_chosen("x"):
        _doubt_the_plane(columns, at)
    if not planar and not columns.systems:
        columns.systems.append(DEGREES)
    unit = f"straight lines in {stated or 'the unit of the coordinates'}"
    unit = unit if planar else "great-circle kilometres"
    return Instance(
        Points(at, metric="euclidean" if planar else "great-circle"),
        client_labels=labels,
        site_labels=labels,
        reading=f"{len(at):,} points, {unit}; {columns.account(roles, label_column)}",
        **attributes_of(numbers),  # type: ignore[arg-type]
    )


def _doubt_the_plane(columns: Columns, at: Floats) -> None:
    x, y = (columns.roles[role] for role in PLANE)
    orders = [{"lon": x, "lat": y}] * look_like_degrees(at)
    if axis_of(columns.headers[x]) is None:  # nothing says which comes first
        orders = [{"lat": x, "lon": y}] * look_like_degrees(at[:, ::-1]) + orders
    if orders:
        named = f"{columns.headers[x]} and {columns.headers[y]}"
        columns.doubt(f"{named} are read as a plane, but may be degrees", *orders)
