"""Whether an instance is one for the sparse methods. This loads none of their kernels."""

from pcbench.instances.distances.base import Distances, Points
from pcbench.instances.distances.network import Network

# Below these, a subset of the clients and dense bitsets are quicker, and mostly end in a proof.
_FROM_PAIRS, _FROM_CENTERS = 2**24, 20


def is_sparse(distances: Distances, p: int) -> bool:
    return _FROM_CENTERS <= p < distances.shape[1] and index_pays(distances, _FROM_PAIRS)


def index_pays(distances: Distances, from_pairs: int) -> bool:
    if distances.shape[0] * distances.shape[1] <= from_pairs:
        return False
    if isinstance(distances, Points):
        return distances.metric in ("euclidean", "great-circle") and distances.clients.shape[1] <= 3
    return isinstance(distances, Network)
