"""A table with a row for each place."""

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import InputError, warn
from pcbench.instances.distances.base import Points
from pcbench.instances.instance import Instance
from pcbench.instances.readers.columns import Columns, attributes_of
from pcbench.instances.readers.grid import refuse_blank_labels
from pcbench.instances.readers.labels import told_apart, warn_of_lookalikes
from pcbench.instances.readers.reading import EARTH, PLANE
from pcbench.limits import check_node_count


def points(columns: Columns) -> Instance:
    planar, on_earth = (columns.roles.keys() >= set(kind) for kind in (PLANE, EARTH))
    if planar and on_earth:
        lat, lon = (columns.headers[columns.roles[role]] for role in EARTH)
        raise InputError(
            f"there are both x, y and lat, lon; keep one pair, or pick one with --columns, as in "
            f"lat={lat},lon={lon}"
        )
    check_node_count(len(columns.body.lines), "the table")
    label_column, labels = columns.label_column(), None
    if label_column is not None:
        cells = columns.body.cells(label_column)
        refuse_blank_labels(cells, columns.body.lines.__getitem__)
        warn_of_lookalikes(cells, "places")
        labels = told_apart(cells)
    roles = [*(PLANE if planar else EARTH), *columns.attribute_roles]
    numbers = columns.numbers(roles, labels)
    at = numbers.values[:, :2].copy()
    if planar and not columns.was_chosen("x") and look_like_degrees(at):
        x, y = (columns.headers[columns.roles[role]] for role in PLANE)
        warn(
            f"{x} and {y} are read as a plane; if they are degrees, give --columns lon={x},lat={y}"
        )
    unit = "straight lines in the coordinates' unit" if planar else "great-circle kilometres"
    return Instance(
        Points(at, metric="euclidean" if planar else "great-circle"),
        client_labels=labels,
        site_labels=labels,
        reading=f"{len(at):,} points, {unit}; {columns.account(roles, label_column)}",
        **attributes_of(numbers),  # type: ignore[arg-type]
    )


def look_like_degrees(xy: Floats) -> bool:
    """They are in range and have decimals, and unlike a drawing they lie away from the origin."""
    low, high = xy.min(axis=0), xy.max(axis=0)
    in_range = (np.maximum(-low, high) <= [180, 90]).all()
    return bool(in_range and (xy != np.rint(xy)).any() and np.maximum(low, -high).max() > 5)
