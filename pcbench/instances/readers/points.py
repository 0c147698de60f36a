"""A table with a row for each place."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import InputError, warn
from pcbench.instances import names
from pcbench.instances.checks import CheckedLabels
from pcbench.instances.distances.base import Points
from pcbench.instances.instance import Instance
from pcbench.instances.names import ATTRIBUTES, EARTH, FLAGS, PLANE, squeezed
from pcbench.instances.readers.cells import refuse_blank_labels
from pcbench.instances.readers.columns import Columns, attributes_of
from pcbench.instances.readers.labels import told_apart, warn_of_lookalikes
from pcbench.instances.systems import DEGREES
from pcbench.limits import check_node_count

SITE_FLAGS = "open", "candidate"


def points(columns: Columns, fields: Collection[str] = ATTRIBUTES.values()) -> Instance:
    """Return the places as an instance. `fields` are those of Instance that this file may fill."""
    reading = columns.reading
    planar, on_earth = (columns.roles.keys() >= set(kind) for kind in (PLANE, EARTH))
    if planar and on_earth:
        raise InputError("there are both x, y and lat, lon; choose with --columns x=none,y=none")
    check_node_count(len(columns.body), "the table")
    reading.note(layout="points")
    take_site_flags(columns)
    columns.take_named("z", ["z"] if planar and not columns.body.unit else [])
    labels, cells = None, columns.take_label()
    reading.spare_columns.clear()
    if cells is not None:
        refuse_blank_labels(cells, columns.body.lines)
        warn_of_lookalikes(cells)
        labels = CheckedLabels(told_apart(cells))
    elif not reading.declines("label"):
        for k in columns.free:
            reading.spare_columns[columns.name_of(k)] = columns.body.column(k)
    axes = [*PLANE, *({"z"} & columns.roles.keys())] if planar else list(EARTH)
    roles = [*axes, *(role for role in columns.attribute_roles if ATTRIBUTES[role] in fields)]
    numbers = columns.numbers(roles, cells)
    at = numbers.values[:, : len(axes)].copy()
    if planar and not (columns.body.unit or reading.chosen(columns.headers).keys() & PLANE):
        _warn_of_degrees(columns, numbers.values[:, :2])
    if not planar and not reading.systems:
        reading.systems.append(DEGREES)
    unit = f"straight lines in {columns.body.unit or 'the unit of the coordinates'}"
    told = f"{len(at):,} points, {unit if planar else 'great-circle kilometres'}"
    if labels and labels != tuple(cells or ()):
        told += ", of which those that share a name are numbered"
    instance = Instance(
        Points(at, metric="euclidean" if planar else "great-circle"),
        client_labels=labels,
        site_labels=labels,
        reading=f"{told}; {columns.account(['label', *roles, *SITE_FLAGS])}",
        **attributes_of(numbers, roles),  # type: ignore[arg-type]
    )
    return with_site_flags(instance, columns, slice(None))


def take_site_flags(columns: Columns) -> None:
    """Give their roles to the columns of yes and no that mark open sites and candidates."""
    for role, headers in ("open", names.OPEN_HEADERS), ("candidate", names.CANDIDATE_HEADERS):
        named = [k for k in columns.free if squeezed(columns.headers[k]) in headers]
        cells = {cell.lower() for k in named for cell in set(columns.body.column(k))}
        if cells & FLAGS.keys() - {""} or 0 < len(cells - {""}) <= 2:  # and not opening hours, say
            columns.take_named(role, headers)
    for k in columns.free if columns.may_take("open") and not columns.reading.stored else ():
        if squeezed(columns.headers[k]) in names.UNCLEAR_FLAG_HEADERS and columns.has_flags(k):
            raise InputError(
                f"the column {columns.headers[k]} may mark sites; give --columns "
                f"open={columns.name_of(k)} if they are open already, "
                f"candidate={columns.name_of(k)} if only they may open, or else open=none"
            )


def with_site_flags(instance: Instance, columns: Columns, rows: list[int] | slice) -> Instance:
    """Return the instance with the sites that its table marks. `rows` has the row of each site."""
    if "open" in columns.roles:
        marked = np.flatnonzero(columns.flags("open")[rows]).tolist()
        is_open = np.isin(np.arange(instance.site_count), [*instance.open_sites, *marked])
        instance = replace(instance, open_sites=tuple(is_open))
    if "candidate" not in columns.roles:
        return instance
    candidates = np.flatnonzero(columns.flags("candidate")[rows])
    return instance.with_only_sites(np.union1d(candidates, instance.open_sites).astype(np.int64))


def _warn_of_degrees(columns: Columns, xy: Floats) -> None:
    """Warn of x and y that are in the range of degrees, and unlike a drawing lie far from 0, 0."""
    low, high = xy.min(axis=0), xy.max(axis=0)
    x, y = (columns.name_of(columns.roles[role]) for role in PLANE)
    is_in_range = (np.maximum(-low, high) <= [180, 90]).all()
    if is_in_range and np.maximum(low, -high).max() > 5 and (xy != np.rint(xy)).any():
        warn(f"{x} and {y} are a plane, but may be degrees; if so, give --columns lon={x},lat={y}")
