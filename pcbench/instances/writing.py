"""Write an instance's distances as the literature's programs read them. Nodes count from 1."""

from pathlib import Path
from typing import TextIO

import numpy as np

from pcbench.arrays import Floats
from pcbench.atomic import writing
from pcbench.instances.distances.base import ALL, Points, pieces
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance

_TSPLIB_TYPES = {
    ("euclidean", 2): "EUC_2D",
    ("euclidean", 3): "EUC_3D",
    ("manhattan", 2): "MAN_2D",
    ("maximum", 2): "MAX_2D",
    ("att", 2): "ATT",
    ("geo", 2): "GEO",
}


def what_no_file_holds(instance: Instance) -> str | None:
    parts = {
        "weights": instance.weights is not None,
        "open sites": bool(instance.open_sites),
        "sites other than its clients": not instance.same_nodes
        or (isinstance(instance.distances, Points) and instance.distances.sites is not None),
    }
    return next((name for name, has_it in parts.items() if has_it), None)


def write_instance(instance: Instance, p: int, folder: Path) -> Path:
    """A two-way network as a pmed file, and all else in TSPLIB's format."""
    distances = instance.distances
    is_pmed = isinstance(distances, Network) and not distances.directed
    path = folder / ("instance.txt" if is_pmed else "instance.tsp")
    with writing(path), path.open("w") as file:
        if is_pmed:
            _write_pmed(file, instance, p)
        else:
            _write_tsplib(file, instance)
    return path


def write_matrix(instance: Instance, p: int, folder: Path) -> Path:
    """Write the line `n p`, and then each client's distances to the sites, times its weight."""
    with writing(path := folder / "matrix.txt"), path.open("w") as file:
        file.write(f"{instance.n} {p}\n")
        for clients in pieces(*instance.distances.shape):
            rows = instance.distances.block(clients, ALL)
            if instance.weights is not None:  # a client of weight 0 still needs a route
                weighted = np.nan_to_num(rows, posinf=0) * instance.weights[clients, None]
                rows = np.where(np.isinf(rows), np.inf, weighted)
            _write_rows(file, rows)
    return path


def _write_pmed(file: TextIO, instance: Instance, p: int) -> None:
    network = instance.distances
    assert isinstance(network, Network)
    ends, lengths = network.edges, network.lengths
    if instance.n < network.node_count:  # paths may pass through the nodes that are left out
        matrix = network.rounded("none").matrix
        ends = np.argwhere(np.triu(np.isfinite(matrix), 1))
        lengths = matrix[tuple(ends.T)]
    file.write(f"{instance.n} {len(ends)} {p}\n")
    _write_rows(file, np.column_stack([ends + 1, lengths]))


def _write_tsplib(file: TextIO, instance: Instance) -> None:
    distances, kind = instance.distances, None
    if isinstance(distances, Points):
        kind = _TSPLIB_TYPES.get((distances.metric, distances.clients.shape[1]))
        kind = "CEIL_2D" if (kind, distances.rounding) == ("EUC_2D", "ceil") else kind
    # The library's files have these five lines, and programs skip them by counting.
    is_symmetric = isinstance(distances, Points) or (instance.matrix == instance.matrix.T).all()
    file.write(
        f"NAME : instance\nCOMMENT : written by pcbench\nTYPE : {'A' * (not is_symmetric)}TSP\n"
        f"DIMENSION : {instance.n}\nEDGE_WEIGHT_TYPE : {kind or 'EXPLICIT'}\n"
    )
    if kind and isinstance(distances, Points):
        file.write("NODE_COORD_SECTION\n")
        _write_rows(file, np.column_stack([np.arange(1, instance.n + 1), distances.clients]))
    else:
        file.write("EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n")
        for clients in pieces(*distances.shape):
            _write_rows(file, distances.block(clients, ALL))
    file.write("EOF\n")


def _write_rows(file: TextIO, rows: Floats) -> None:
    np.savetxt(file, rows, "%.17g")
