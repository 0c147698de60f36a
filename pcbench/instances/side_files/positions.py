"""What --positions adds: coordinates by label, which play no part in any distance."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import InputError, about
from pcbench.instances.distances.base import Points
from pcbench.instances.instance import Instance
from pcbench.instances.names import EARTH, PLANE
from pcbench.instances.readers import table
from pcbench.instances.readers.cells import unique_labels
from pcbench.instances.readers.reading import Reading
from pcbench.instances.side_files.joining import grid_of, labels_of

_Places = dict[str, Floats]


def with_positions(instance: Instance, paths: Sequence[str], reading: Reading) -> Instance:
    """Clients are looked for in the first file first, and sites in the last."""
    clients, sites = labels_of(instance)
    own = tuple(pair for pair in reading.columns if pair[0] in (*EARTH, *PLANE))
    reading = replace(reading, layout=None, columns=own, stored={}, notes={})
    read = [_read(Path(path), {*clients, *sites}, reading) for path in paths]
    if len({on_earth for _, on_earth in read}) > 1:
        raise InputError("--positions: the files must both have x and y, or both lat and lon")
    files = [places for places, _ in read]
    at = _looked_up("client", clients, files), _looked_up("site", sites, files[::-1])
    return replace(instance, positions=Points(*at, "great-circle" if read[0][1] else "euclidean"))


def _read(path: Path, wanted: set[str], reading: Reading) -> tuple[_Places, bool]:
    """The labels are in the column that holds the most of those wanted."""
    with about(f"--positions {path}"):
        columns = table.with_coordinates(grid_of(path, reading), reading)
        if columns is None:
            raise InputError(
                "there are no columns lat and lon, or x and y; name them by --columns lat=Y,lon=X"
            )
        roles = list(EARTH if columns.roles.keys() >= set(EARTH) else PLANE)
        others = set(range(len(columns.headers))) - {columns.roles[role] for role in roles}
        matches = {k: len(wanted.intersection(columns.body.column(k))) for k in sorted(others)}
        if not any(matches.values()):
            raise InputError(f"no column holds the instance's labels, such as {min(wanted)!r}")
        columns.take_label()
        best = max(matches, key=lambda k: (matches[k], k == columns.roles.get("label")))
        labels = unique_labels(columns.body.column(best), columns.body.lines)
        reading.use(columns.headers, roles)
        at = columns.numbers(roles, labels).values
        return dict(zip(labels, at, strict=True)), roles == list(EARTH)


def _looked_up(kind: str, labels: list[str], files: list[_Places]) -> Floats:
    places = {label: at for each in reversed(files) for label, at in each.items()}
    if missing := [label for label in labels if label not in places]:
        more = f" and {len(missing) - 1:,} more" * (len(missing) > 1)
        raise InputError(f"--positions has no row for the {kind} {missing[0]!r}{more}")
    return np.array([places[label] for label in labels])
