"""What --sites, --attributes and --open add to an instance."""

import csv
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pcbench.arrays import Ints
from pcbench.errors import InputError, about
from pcbench.instances import files
from pcbench.instances.distances import ALL, Distances, Matrix, Points
from pcbench.instances.instance import Instance
from pcbench.instances.names import (
    ATTRIBUTES,
    CLIENT_ATTRIBUTES,
    LABELS,
    SITE_ATTRIBUTES,
    column_name,
)
from pcbench.instances.network import Network
from pcbench.instances.readers import table
from pcbench.instances.readers.columns import Columns
from pcbench.instances.readers.grid import Grid, clean_label, read_grid


def with_open_sites(instance: Instance, names: str) -> Instance:
    with about("--open"):
        return replace(instance, open_sites=tuple(sites_named(instance, names).tolist()))


def sites_named(instance: Instance, names: str) -> Ints:
    """`names` is a comma list; a name that holds a comma goes in double quotes."""
    if clean_label(names) in (instance.site_labels or ()):
        return instance.find_sites([clean_label(names)])
    listed = next(csv.reader([names.replace("\n", " ").replace("\r", " ")], skipinitialspace=True))
    return instance.find_sites([clean_label(name) for name in listed or [""]])


def with_sites(instance: Instance, path: Path) -> Instance:
    """The file has the candidates' coordinates, or else picks among the instance's own sites."""
    with about(path):
        grid = read_grid(files.read_sheet_or_text(path)[0])
        columns = Columns.under(grid, {"x", "y"}, {"lat", "lon"})
        if columns is not None and isinstance(instance.distances, Points):
            return _with_new_sites(instance, table.points(columns))
        columns = Columns.under(grid, *({name} for name in (*LABELS, "node", *ATTRIBUTES)))
        body = grid if columns is None else columns.body
        if columns is None and max(map(len, grid.rows)) > 1:
            if grid.delimiter != " ":
                raise InputError("give one site's label on each line, or a header with `name`")
            body = Grid([[" ".join(row)] for row in grid.rows], grid.lines, " ")
        label_column = 0 if columns is None else columns.label_column() or 0
        picked = _only_sites(instance, instance.find_sites(list(body.labels(label_column))))
        if columns is None:
            return picked
        names = [name for name in columns.attribute_names if ATTRIBUTES[name] in SITE_ATTRIBUTES]
        numbers = columns.numbers(names, body.labels(label_column))
        columns.warn_of_unused(names, label_column)
        own: dict[str, Any] = {ATTRIBUTES[name]: numbers.column(name) for name in names}
        return replace(picked, **own)


def _with_new_sites(instance: Instance, sites: Instance) -> Instance:
    ours, theirs = instance.distances, sites.distances
    assert isinstance(ours, Points) and isinstance(theirs, Points)
    on_earth = ours.metric == "great-circle", theirs.metric == "great-circle"
    if on_earth[0] != on_earth[1] or ours.clients.shape[1] != 2 or instance.other_types:
        raise InputError("the sites and the clients must both have x and y, or both lat and lon")
    labels = sites.site_labels or tuple(range(1, sites.n + 1))
    own = {name: getattr(sites, name) for name in SITE_ATTRIBUTES}
    return replace(
        instance, distances=replace(ours, sites=theirs.clients), site_labels=labels, **own
    )


def _only_sites(instance: Instance, sites: Ints) -> Instance:
    def narrowed(distances: Distances) -> Distances:
        if isinstance(distances, Network):
            return replace(distances, site_nodes=distances.site_nodes[sites])
        if isinstance(distances, Points) and distances.metric != "geo":
            return replace(distances, sites=distances.site_points[sites])
        return Matrix(np.ascontiguousarray(distances.block(ALL, sites)))

    kept = {
        name: v[sites] for name in SITE_ATTRIBUTES if (v := getattr(instance, name)) is not None
    }
    return instance.with_distances(
        narrowed, site_labels=tuple(map(instance.site_label, sites)), **kept
    )


def with_attributes(instance: Instance, path: Path, whole: Instance, drawn: list[str]) -> Instance:
    """Rows are matched by the first column. They may name nodes of `whole` that were left out."""
    with about(path):
        grid = read_grid(files.read_sheet_or_text(path)[0])
        columns = Columns.under(grid, *({name} for name in ATTRIBUTES))
        if columns is None:
            raise InputError(f"there is no header with any of the columns {', '.join(ATTRIBUTES)}")
        if column_name(columns.names[0]) in ATTRIBUTES:
            raise InputError("the first column must hold the nodes' labels")
        labels = columns.body.labels(0)
        clients, sites = _labels(instance)
        known = {*clients, *sites}.union(*_labels(whole))
        for label, line in zip(labels, columns.body.lines, strict=True):
            if label not in known:
                raise InputError(f"line {line}: the instance has no node {label!r}")
        numbers = columns.numbers(columns.attribute_names, labels, blanks=True)
        columns.warn_of_unused(columns.attribute_names, 0)
        row_of = {label: row for row, label in enumerate(labels)}
        values: dict[str, Any] = {}
        for name in columns.attribute_names:
            if (field := ATTRIBUTES[name]) in drawn:
                raise InputError(f"both its column {name} and --{field} give {field}; drop one")
            needed = clients if field in CLIENT_ATTRIBUTES else sites
            if missing := [label for label in needed if label not in row_of]:
                raise InputError(f"there is no row for node {missing[0]!r}, which needs a {name}")
            rows = [row_of[label] for label in needed]
            blank = np.isnan(numbers.values) & np.isin(np.arange(len(labels)), rows)[:, None]
            numbers.refuse_in([name], blank, "is blank")
            values[field] = numbers.column(name)[rows]
        return replace(instance, **values)


def _labels(instance: Instance) -> tuple[list[str], list[str]]:
    clients = [str(instance.client_label(k)) for k in range(instance.n)]
    return clients, [str(instance.site_label(k)) for k in range(instance.site_count)]
