"""Take arrays, DataFrames and Series from a program."""

from typing import Any

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import InputError, about
from pcbench.instances import systems
from pcbench.instances.checks import checked_numbers, checked_table, refuse
from pcbench.instances.distances.base import Points
from pcbench.instances.distances.metrics import FORMULAS, ROUNDINGS
from pcbench.instances.distances.network import Network
from pcbench.instances.names import (
    ATTRIBUTES,
    CLIENT_ATTRIBUTES,
    EARTH,
    FLAGS,
    LABELS,
    ONE_WAY_HEADERS,
    OPEN_HEADERS,
    PAIR,
    PLANE,
    SITE_ATTRIBUTES,
    column_name,
    squeezed,
)
from pcbench.instances.readers.cells import flags_in
from pcbench.instances.readers.labels import told_apart
from pcbench.instances.readers.reading import Reading
from pcbench.instances.ways import ONE_WAY, network_of

Fields = dict[str, Any]


def _labels(axis: Any) -> list[Any] | None:
    """pandas's own numbering from 0 is no labelling."""
    labels = list(axis)
    return None if labels == list(range(len(labels))) else labels


def matrix_and_labels(distances: Any) -> tuple[Floats, Fields]:
    labels: Fields = {}
    if hasattr(distances, "columns"):
        if distances.index.is_unique and set(distances.index) == set(distances.columns):
            distances = distances[list(distances.index)]
        labels = {
            "client_labels": _labels(distances.index),
            "site_labels": _labels(distances.columns),
        }
    values = checked_table("distances", distances)
    refuse("distances", values, values < 0, "is negative")
    return values, labels


def points_and_fields(
    xy: Any, sites: Any, metric: str | None, rounding: str
) -> tuple[Points, Fields]:
    earlier: list[Any] = []
    clients, own_metric, labels, fields = _places("points", xy, metric, earlier)
    for kind, value, known in ("metric", own_metric, FORMULAS), ("rounding", rounding, ROUNDINGS):
        if value not in known:
            raise InputError(f"{kind} {value!r} is not one of {', '.join(known)}")
    if sites is None:
        fields |= {"client_labels": labels, "site_labels": labels}
        return Points(clients, None, own_metric, rounding), fields
    candidates, site_metric, site_labels, site_fields = _places("sites", sites, metric, earlier)
    if site_metric != own_metric or candidates.shape[1] != clients.shape[1]:
        raise InputError("the sites and the points must have the same kind of coordinates")
    fields = {
        name: value for name, value in fields.items() if name in (*CLIENT_ATTRIBUTES, "lone_column")
    }
    fields |= {
        name: value
        for name, value in site_fields.items()
        if name in (*SITE_ATTRIBUTES, "open_sites")
    }
    fields |= {"client_labels": labels, "site_labels": site_labels or range(1, len(candidates) + 1)}
    return Points(clients, candidates, own_metric, rounding), fields


def _places(
    name: str, table: Any, metric: str | None, earlier: list[Any]
) -> tuple[Floats, str, list[Any] | None, Fields]:
    labels, fields = None, Fields()
    if hasattr(table, "columns"):
        table, metric, labels, fields = _columns_of(name, table, metric, earlier)
    points = checked_table(name, table)
    refuse(name, points, np.isinf(points), "is not finite")
    needed = {"great-circle": 2, "geo": 2, "xray1": 3, "xray2": 3}.get(
        metric or "", points.shape[1]
    )
    if points.shape[1] != needed:
        raise InputError(f"the metric {metric} needs {needed} coordinates, not {points.shape[1]}")
    if metric == "great-circle":
        refuse(name, points, np.abs(points) > [90, np.inf], "is a latitude past 90")
    return points, metric or "euclidean", labels, fields


def _columns_of(
    name: str, table: Any, metric: str | None, earlier: list[Any]
) -> tuple[Any, str | None, list[Any] | None, Fields]:
    columns = {column_name(column): table[column].to_numpy() for column in table.columns}
    named = next((key for key in LABELS if key in columns), None)
    labels = _labels(table.index) if named is None else list(told_apart(list(columns.pop(named))))
    fields = {field: columns.pop(key) for key, field in ATTRIBUTES.items() if key in columns}
    for key in [key for key in columns if squeezed(key) in OPEN_HEADERS][:1]:
        fields["open_sites"] = _flags(name, table, key, columns.pop(key)) == 1
    if len(lone := {"weights", "demands"} & fields.keys()) == 1:
        fields["lone_column"] = lone.pop().removesuffix("s")
    roles = Reading("points").roles(list(map(str, table.columns)))
    kinds = [kind for kind in (EARTH, PLANE) if roles.keys() >= set(kind)]
    if len(kinds) > 1:
        raise InputError(f"{name} has both x, y and lat, lon; keep one pair")
    if kinds:
        axes, on_earth = [table.iloc[:, roles[role]] for role in kinds[0]], kinds[0] == EARTH
        axes += [columns["z"]] if "z" in columns and not on_earth else []
    elif hasattr(type(table), "crs"):
        axes, on_earth = _geometry(name, table, earlier)
    else:
        axes, on_earth = list(columns.values()), False
        if len(axes) > 2:
            raise InputError(
                f"{name}: name the coordinates among {', '.join(columns)} x and y, or give just "
                "those as an array"
            )
    return (
        list(zip(*axes, strict=True)),
        metric or ("great-circle" if on_earth else None),
        labels,
        fields,
    )


def _flags(name: str, table: Any, header: str, values: Any, words: dict[str, int] = FLAGS) -> Ints:
    """Return a DataFrame's column of yes and no as 1 and 0. A missing value is a no."""
    cells = np.array(["" if each is None or each != each else str(each) for each in values], object)
    with about(name):
        return flags_in(cells, np.arange(1, len(table) + 1), header, words)


def _geometry(name: str, table: Any, earlier: list[Any]) -> tuple[list[Any], bool]:
    """A GeoDataFrame's axes, and whether they are latitude and longitude."""
    if others := set(table.geometry.geom_type) - {"Point"}:
        raise InputError(
            f"{name} has a geometry of type {others.pop()}, not Point; try its `centroid`"
        )
    xy = np.column_stack([table.geometry.x, table.geometry.y]).astype(np.float64)
    if table.crs is None:
        if (np.abs(xy) <= [180, 90]).all():
            raise InputError(
                f"{name} has no crs, and its points may be degrees; use `set_crs`, or for a plane "
                "give `get_coordinates()`"
            )
        return list(xy.T), False
    with about(name):
        xy, is_on_earth, _ = systems.located(xy, table.crs, earlier)
    return list(xy.T[::-1] if is_on_earth else xy.T), is_on_earth


def network_and_labels(edges: Any, directed: bool | None) -> tuple[Network, list[Any]]:
    one_way = None
    if hasattr(edges, "columns"):
        roles = Reading("edges").roles(list(map(str, edges.columns)))
        known = [roles[role] for role in (*PAIR, "length") if role in roles]
        for header in [each for each in edges.columns if squeezed(each) in ONE_WAY_HEADERS][:1]:
            one_way = _flags("edges", edges, header, edges[header], ONE_WAY)
        places = known if len(known) == 3 else range(len(edges.columns))
        edges = zip(*(edges.iloc[:, k] for k in places), strict=True)
    rows = [tuple(row) for row in edges]
    if {len(row) for row in rows} != {3}:
        raise InputError("there must be one edge or more, each as (from, to, length)")
    index: dict[Any, int] = {}
    ends = np.array([[index.setdefault(node, len(index)) for node in row[:2]] for row in rows])
    lengths = checked_numbers("lengths", [row[2] for row in rows])
    refuse("lengths", lengths, lengths < 0, "is negative")
    labels = [
        int(node) if isinstance(node, float) and node.is_integer() else node for node in index
    ]
    return network_of(len(index), ends, lengths, directed, one_way), labels


def as_text(table: Any) -> str:
    """A DataFrame as CSV, with its index unless that only numbers the rows."""
    index = table.index
    is_numbering = index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"
    is_matrix = set(index) == set(table.columns) if len(index) == len(table.columns) else False
    return str(table.to_csv(index=is_matrix or not is_numbering, lineterminator="\n"))


def aligned(fields: Fields) -> Fields:
    """A Series with labels of its own is put in the order of the instance's."""
    for name, values in fields.items():
        labels = fields.get("client_labels" if name in CLIENT_ATTRIBUTES else "site_labels")
        is_mask = name == "open_sites" and getattr(values, "dtype", None) in (bool, "boolean")
        is_series = (name in ATTRIBUTES.values() or is_mask) and hasattr(values, "reindex")
        if is_series and labels is not None and _labels(values.index) is not None:
            if not values.index.is_unique or not set(labels) <= set(values.index):
                raise InputError(
                    f"the index of {name} must hold each of the instance's labels once"
                )
            fields[name] = values.reindex(list(labels))
    return fields
