"""What --attributes adds to an instance: weights, demands and the other columns."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pcbench.errors import InputError, about
from pcbench.instances.instance import Instance
from pcbench.instances.names import (
    ATTRIBUTES,
    CANDIDATE_HEADERS,
    CLIENT_ATTRIBUTES,
    LABELS,
    OPEN_HEADERS,
    column_name,
    squeezed,
)
from pcbench.instances.readers import table
from pcbench.instances.readers.cells import unique_labels
from pcbench.instances.readers.columns import Columns
from pcbench.instances.readers.points import SITE_FLAGS, take_site_flags, with_site_flags
from pcbench.instances.readers.reading import Reading, Roles
from pcbench.instances.side_files.joining import grid_of, labels_of, refuse_row_numbers, with_told


def with_attributes(
    instance: Instance, path: Path, whole: Instance, drawn: list[str], reading: Reading
) -> Instance:
    """Return the instance with the file's attributes, whose rows are matched by the first column.

    The rows may name nodes of `whole` that the instance leaves out.
    """
    with about(path):
        grid = grid_of(path, reading)
        columns = Columns.find(grid, reading, _has_attributes)
        if columns is None:
            raise InputError(
                f"there is no header with any of the columns {', '.join(ATTRIBUTES)}; "
                "name one with --columns, as in weight=HEADER"
            )
        roles, lines = columns.attribute_roles, columns.body.lines
        take_site_flags(columns)
        if table.has_coordinates(columns.roles) and 0 in columns.roles.values():
            columns.take_label()
        _refuse_two_columns_of_labels(columns, whole)
        if columns.roles.setdefault("label", 0) in map(columns.roles.get, roles):
            raise InputError("the first column must hold the nodes' labels; see --columns label=")
        labels = unique_labels(columns.body.column(columns.roles["label"]), lines)
        refuse_row_numbers(labels, reading)
        clients, sites = labels_of(instance)
        known = {*clients, *sites}.union(*labels_of(whole))
        for label, line in zip(labels, lines, strict=True):
            if label not in known:
                raise InputError(f"line {line}: the instance has no node {label!r}")
        row_of = {label: row for row, label in enumerate(labels)}

        def rows_for(role: str, nodes: Sequence[str]) -> list[int]:
            if missing := [label for label in nodes if label not in row_of]:
                raise InputError(f"there is no row for node {missing[0]!r}, which needs a {role}")
            return [row_of[label] for label in nodes]

        numbers, values = columns.numbers(roles, labels, blanks=True), dict[str, Any]()
        for k, role in enumerate(roles):
            if (field := ATTRIBUTES[role]) in drawn:
                raise InputError(f"both its column {role} and --{field} give {field}; drop one")
            rows = rows_for(role, clients if field in CLIENT_ATTRIBUTES else sites)
            is_needed = np.zeros(numbers.values.shape, bool)
            is_needed[rows, k] = True
            numbers.refuse(is_needed & np.isnan(numbers.values), "is blank")
            values[field] = numbers.values[rows, k]
        if "setup_costs" in values:  # they hold for every type of facility
            values["other_setup_costs"] = ()
        instance = replace(instance, **values)
        if columns.roles.keys() & SITE_FLAGS:
            instance = with_site_flags(instance, columns, rows_for("yes or no", sites))
        used = columns.account(["label", *roles, *SITE_FLAGS])
        return with_told(instance, path, f"attributes of {len(labels):,} nodes; {used}")


def _has_attributes(roles: Roles, headers: Sequence[str]) -> bool:
    flags = {*OPEN_HEADERS, *CANDIDATE_HEADERS}.intersection(map(squeezed, headers[1:]))
    return bool(flags or roles.keys() & {*ATTRIBUTES, *SITE_FLAGS})


def _refuse_two_columns_of_labels(columns: Columns, instance: Instance) -> None:
    """Raise InputError if the first column may only number the rows, beside one of labels."""
    named = [k for k in columns.free if column_name(columns.headers[k]) in LABELS]
    if named and named[0] and columns.may_take("label") and not columns.reading.stored:
        cells, known = columns.body.column(named[0]), set().union(*labels_of(instance))
        if known.issuperset(cells) and cells != columns.body.column(0):
            first, other = columns.name_of(0), columns.name_of(named[0])
            raise InputError(
                f"the first column and {other} could both hold the nodes' labels; give --columns "
                f"label={other} or label={first}"
            )
