"""Which way a run takes through its algorithm. It follows from the instance and the options alone,
and every threshold that decides it is here. A pair is one client and one site."""

from collections.abc import Collection
from enum import StrEnum
from typing import TYPE_CHECKING

from pcbench.runs.options import Options

if TYPE_CHECKING:
    from pcbench.instances.instance import Instance

DENSE_PAIRS = 2**22
"""Up to here (2,048 nodes, 32 MB) a matrix is built and copied in some milliseconds."""
DIJKSTRA_NODES = 2**25
"""The most nodes that the searches for a network's matrix may visit: about three seconds."""
SAMPLED_PAIRS = 2**24
"""Up to here (4,096 nodes) a subset of the clients on bitsets is quicker, and ends in a proof."""
SAMPLED_COVER_PAIRS = 2**26
"""Up to here (8,192 nodes) the covers' searches among all the sites do as well as on pools."""
SAMPLED_CENTERS = 12
"""With fewer centers to choose, a few hundred clients mostly decide the optimum at any size."""


class Route(StrEnum):
    DENSE = "dense"
    """The whole matrix, which the algorithm may copy and sort."""
    MATRIX = "matrix"
    """A matrix that is at hand, but too large for that."""
    ROWS = "rows"
    """No matrix: a client's costs are computed when they are needed."""
    INDEX = "index"
    """No matrix: a spatial index, or Dijkstra's algorithm cut off, lists the sites nearby."""
    SAMPLED = "sampled"
    """The index, and before any proof a search and a bound on samples of the nodes."""

    @property
    def has_matrix(self) -> bool:
        return self in (Route.DENSE, Route.MATRIX)

    @property
    def has_index(self) -> bool:
        return self in (Route.INDEX, Route.SAMPLED)


def choose_route(instance: "Instance", options: Options, offered: Collection[Route]) -> Route:
    """The first that suits the instance, of those that the algorithm offers."""
    from pcbench.instances.distances.base import Matrix
    from pcbench.instances.distances.network import FLOYD_WARSHALL_NODES, Network

    distances = instance.distances
    pairs = instance.n * instance.site_count
    nodes = distances.node_count if isinstance(distances, Network) else 0
    if options.problem in ("cover", "max-cover"):
        pays_to_sample = pairs > SAMPLED_COVER_PAIRS
    else:
        free = options.p - len(instance.open_sites) if isinstance(options.p, int) else 0
        pays_to_sample = pairs > SAMPLED_PAIRS and SAMPLED_CENTERS <= free < instance.site_count
    suits = {
        Route.DENSE: pairs <= DENSE_PAIRS and min(distances.shape) * nodes <= DIJKSTRA_NODES,
        Route.MATRIX: isinstance(distances, Matrix) or 0 < nodes <= FLOYD_WARSHALL_NODES,
        Route.SAMPLED: distances.can_be_indexed and pays_to_sample,
        Route.INDEX: distances.can_be_indexed,
        Route.ROWS: True,
    }
    return next((route for route in suits if suits[route] and route in offered), Route.DENSE)
