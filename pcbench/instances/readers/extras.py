"""What --sites, --attributes and --open add to an instance."""

import csv
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pcbench.arrays import Ints
from pcbench.errors import InputError, about, warn
from pcbench.instances.distances.base import ALL, Distances, Matrix, Points
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.names import (
    ATTRIBUTES,
    CLIENT_ATTRIBUTES,
    LABELS,
    SITE_ATTRIBUTES,
    column_name,
)
from pcbench.instances.readers import files, geojson, json_files, table
from pcbench.instances.readers.columns import Columns, attributes_of
from pcbench.instances.readers.grid import Grid, clean_label, read_grid, unique_labels
from pcbench.instances.readers.header import Header
from pcbench.instances.readers.hints import with_hints
from pcbench.instances.readers.points import points
from pcbench.instances.readers.reading import Reading, Roles
from pcbench.instances.specs import is_file


def with_open_sites(instance: Instance, names: str, reading: Reading) -> Instance:
    """`names` may be a file that lists them."""
    with about("--open"):
        if is_file(names) and clean_label(names) not in (instance.site_labels or ()):
            with about(names):
                sites = instance.find_sites(
                    list(_listed(grid_of(Path(names), reading), reading)[0])
                )
        else:
            sites = sites_named(instance, names)
        return replace(instance, open_sites=tuple(sites.tolist()))


def sites_named(instance: Instance, names: str) -> Ints:
    """`names` is a comma list; a name that holds a comma goes in double quotes."""
    if clean_label(names) in (instance.site_labels or ()):
        return instance.find_sites([clean_label(names)])
    listed = next(csv.reader([names.replace("\n", " ").replace("\r", " ")], skipinitialspace=True))
    return instance.find_sites([clean_label(name) for name in listed or [""]])


def grid_of(path: Path, reading: Reading) -> Grid:
    text = files.as_text(files.read_bytes(path), path, None, reading.encoding)[0]
    if json_files.recognises(text):
        return geojson.table(json_files.load(text), reading)
    return read_grid(text)


def _listed(grid: Grid, reading: Reading) -> tuple[tuple[str, ...], Columns | None]:
    """The labels in a list of sites, with its columns if it has a header."""

    def fits(roles: Roles, headers: list[str]) -> bool:
        return bool({"label", *LABELS, "node", *ATTRIBUTES} & {*roles, *map(column_name, headers)})

    if (header := Header.find(grid, reading, fits)) is not None:
        columns = Columns(header, reading)
        columns.roles["label"] = columns.label_column() or 0
        reading.use(columns.headers, ["label"])
        return unique_labels(
            columns.body.cells(columns.roles["label"]), columns.body.lines
        ), columns
    grid = grid.whole()
    if max(map(len, grid.rows)) > 1 and grid.delimiter != " ":
        raise InputError("give one site's label on each line, or a header with `name`")
    return unique_labels([" ".join(row) for row in grid.rows], grid.lines), None


def with_sites(instance: Instance, path: Path, reading: Reading) -> Instance:
    """The file has the candidates' coordinates, or else picks among the instance's own sites."""
    with about(path):
        return with_hints(lambda reading: _with_sites(instance, path, reading), reading)


def _with_sites(instance: Instance, path: Path, reading: Reading) -> Instance:
    grid = grid_of(path, reading)
    if isinstance(instance.distances, Points) and (header := table.points_header(grid, reading)):
        sites = points(Columns(header, reading), SITE_ATTRIBUTES)
        return _told(_with_new_sites(instance, sites), path, f"sites at {sites.reading}")
    labels, columns = _listed(grid, reading)
    picked = _only_sites(instance, instance.find_sites(list(labels)))
    told = f"a list of {len(labels):,} sites"
    if columns is None:
        return _told(picked, path, told)
    roles = [role for role in columns.attribute_roles if ATTRIBUTES[role] in SITE_ATTRIBUTES]
    own: dict[str, Any] = attributes_of(columns.numbers(roles, labels))
    return _told(replace(picked, **own), path, f"{told}; {columns.account(['label', *roles])}")


def _told(instance: Instance, path: Path, reading: str) -> Instance:
    parts = instance.reading, f"{path} is read as {reading}"
    return replace(instance, reading=". ".join(filter(None, parts)))


def _with_new_sites(instance: Instance, sites: Instance) -> Instance:
    ours, theirs = instance.distances, sites.distances
    assert isinstance(ours, Points) and isinstance(theirs, Points)
    on_earth = ours.metric == "great-circle", theirs.metric == "great-circle"
    if on_earth[0] != on_earth[1] or ours.clients.shape[1] != 2 or instance.other_types:
        raise InputError("the sites and the clients must both have x and y, or both lat and lon")
    labels = sites.site_labels or tuple(range(1, sites.n + 1))
    own = {name: getattr(sites, name) for name in SITE_ATTRIBUTES}
    for role, name in ATTRIBUTES.items():
        if name in own and own[name] is None and getattr(instance, name) is not None:
            warn(f"the clients' column {role} is not used, since these sites take their place")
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


def with_attributes(
    instance: Instance, path: Path, whole: Instance, drawn: list[str], reading: Reading
) -> Instance:
    """Rows are matched by the first column. They may name nodes of `whole` that were left out."""
    with about(path):
        grid = grid_of(path, reading)
        header = Header.find(grid, reading, lambda roles, _: roles.keys() & ATTRIBUTES.keys())
        if header is None:
            raise InputError(
                f"there is no header with any of the columns {', '.join(ATTRIBUTES)}; "
                "name one with --columns, as in weight=HEADER"
            )
        columns = Columns(header, reading)
        roles, lines = columns.attribute_roles, columns.body.lines
        if table.has_coordinates(columns.roles) and 0 in columns.roles.values():
            columns.roles["label"] = columns.label_column() or 0
        if columns.roles.setdefault("label", 0) in map(columns.roles.get, roles):
            raise InputError("the first column must hold the nodes' labels; see --columns label=")
        labels = unique_labels(columns.body.cells(columns.roles["label"]), lines)
        clients, sites = labels_of(instance)
        known = {*clients, *sites}.union(*labels_of(whole))
        for label, line in zip(labels, lines, strict=True):
            if label not in known:
                raise InputError(f"line {line}: the instance has no node {label!r}")
        numbers = columns.numbers(roles, labels, blanks=True)
        row_of = {label: row for row, label in enumerate(labels)}
        values: dict[str, Any] = {}
        for name in roles:
            if (field := ATTRIBUTES[name]) in drawn:
                raise InputError(f"both its column {name} and --{field} give {field}; drop one")
            needed = clients if field in CLIENT_ATTRIBUTES else sites
            if missing := [label for label in needed if label not in row_of]:
                raise InputError(f"there is no row for node {missing[0]!r}, which needs a {name}")
            rows = [row_of[label] for label in needed]
            blank = np.isnan(numbers.values) & np.isin(np.arange(len(labels)), rows)[:, None]
            numbers.refuse_in([name], blank, "is blank")
            values[field] = numbers.column(name)[rows]
        told = f"attributes of {len(labels):,} nodes; {columns.account(['label', *roles])}"
        return _told(replace(instance, **values), path, told)


def labels_of(instance: Instance) -> tuple[list[str], list[str]]:
    clients = [str(instance.client_label(k)) for k in range(instance.n)]
    return clients, [str(instance.site_label(k)) for k in range(instance.site_count)]
