"""What --sites and --open do to an instance."""

import csv
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pcbench.arrays import Ints
from pcbench.errors import InputError, about
from pcbench.instances.distances.base import Points
from pcbench.instances.instance import Instance
from pcbench.instances.names import (
    ATTRIBUTES,
    LABELS,
    OPEN_HEADERS,
    SITE_ATTRIBUTES,
    column_name,
    squeezed,
)
from pcbench.instances.readers import table
from pcbench.instances.readers.cells import holds_text, unique_labels
from pcbench.instances.readers.columns import Columns, attributes_of
from pcbench.instances.readers.grid import Grid, clean_label
from pcbench.instances.readers.points import SITE_FLAGS, points, take_site_flags, with_site_flags
from pcbench.instances.readers.reading import Reading, Roles
from pcbench.instances.side_files.joining import grid_of, refuse_row_numbers, with_told
from pcbench.instances.specs import is_file


def with_open_sites(instance: Instance, names: str, reading: Reading) -> Instance:
    """Return the instance with these sites open too. `names` may be a file that lists them."""
    with about("--open"):
        if is_file(names) and clean_label(names) not in (instance.site_labels or ()):
            with about(names):
                sites = _find_sites(
                    instance, _open_in(grid_of(Path(names), reading), reading), reading
                )
        else:
            sites = sites_named(instance, names, reading)
        is_open = np.isin(np.arange(instance.site_count), [*instance.open_sites, *sites.tolist()])
        return replace(instance, open_sites=tuple(is_open))


def _open_in(grid: Grid, reading: Reading) -> list[str]:
    """Return the labels in a list of open sites: all, or those that its column `open` marks."""
    labels, columns = _listed(grid, reading)
    if columns is None:
        return list(labels)
    for k in columns.free if columns.may_take("open") and not reading.stored else ():
        cells = set(columns.body.column(k))
        is_two_words = len(cells) == 2 and holds_text(list(cells))
        if columns.headers[k] and cells != {"1"} and (columns.has_flags(k) or is_two_words):
            how = f"give --columns open={columns.name_of(k)} if it does, or else open=none"
            raise InputError(f"the column {columns.headers[k]} may mark the open sites; {how}")
    columns.account(["label", "open"])
    is_open = columns.flags("open") if "open" in columns.roles else np.ones(len(labels))
    return [label for label, flag in zip(labels, is_open, strict=True) if flag]


def sites_named(instance: Instance, names: str, reading: Reading) -> Ints:
    """Return the sites in a comma list. A name that holds a comma goes in double quotes."""
    listed = next(csv.reader([" ".join(names.splitlines())], skipinitialspace=True)) or [""]
    if clean_label(names) in (instance.site_labels or ()):
        listed = [names]
    return _find_sites(instance, list(map(clean_label, listed)), reading)


def _find_sites(instance: Instance, labels: Sequence[str], reading: Reading) -> Ints:
    refuse_row_numbers(labels, reading)
    return instance.find_sites(list(labels))


def _listed(grid: Grid, reading: Reading) -> tuple[tuple[str, ...], Columns | None]:
    """Return the labels in a list of sites, with its columns if it has a header."""

    def fits(roles: Roles, headers: list[str]) -> bool:
        named = {*roles, *map(column_name, headers), *map(squeezed, headers[1:])}
        return bool({"label", *LABELS, "node", *ATTRIBUTES, *OPEN_HEADERS} & named)

    heads = (grid.row(k) for k in range(min(len(grid), 3)))
    if grid.separator == " " and any(len(row) == 1 and fits({}, row) for row in heads):
        grid = Grid.of([[" ".join(grid.row(k))] for k in range(len(grid))], grid.lines)
    if (columns := Columns.find(grid, reading, fits)) is not None:
        take_site_flags(columns)
        columns.take_label()
        cells = columns.body.column(columns.roles.setdefault("label", 0))
        return unique_labels(cells, columns.body.lines), columns
    if grid.widths.max() > 1 and grid.separator != " ":
        raise InputError("give one site's label on each line, or a header with `name`")
    return unique_labels([" ".join(grid.row(k)) for k in range(len(grid))], grid.lines), None


def with_sites(instance: Instance, path: Path, reading: Reading) -> Instance:
    """Return the instance with the file's points as its sites, or with just the sites it lists."""
    with about(path):
        grid = grid_of(path, reading)
        if isinstance(instance.distances, Points) and (
            found := table.with_coordinates(grid, reading)
        ):
            sites = points(found, SITE_ATTRIBUTES)
            return with_told(_with_new_sites(instance, sites), path, f"sites at {sites.reading}")
        labels, columns = _listed(grid, reading)
        picked = instance.with_only_sites(_find_sites(instance, labels, reading))
        told = f"a list of {len(labels):,} sites"
        if columns is None:
            return with_told(picked, path, told)
        roles = [role for role in columns.attribute_roles if ATTRIBUTES[role] in SITE_ATTRIBUTES]
        own: dict[str, Any] = attributes_of(columns.numbers(roles, labels), roles)
        picked = with_site_flags(replace(picked, **own), columns, slice(None))
        return with_told(picked, path, f"{told}; {columns.account(['label', *roles, *SITE_FLAGS])}")


def _with_new_sites(instance: Instance, sites: Instance) -> Instance:
    ours, theirs = instance.distances, sites.distances
    assert isinstance(ours, Points) and isinstance(theirs, Points)
    kinds = {(each.metric == "great-circle", each.clients.shape[1]) for each in (ours, theirs)}
    if len(kinds) > 1 or instance.other_types:
        raise InputError("sites and clients need the same columns: x and y, also z, or lat and lon")
    if instance.open_sites:
        raise InputError("the clients' file marks open sites, but these sites take their place")
    return replace(
        instance,
        distances=replace(ours, sites=theirs.site_points),
        site_labels=sites.site_labels or tuple(range(1, sites.n + 1)),
        open_sites=tuple(np.isin(np.arange(sites.site_count), sites.open_sites)),
        **{name: getattr(sites, name) for name in SITE_ATTRIBUTES},
    )
