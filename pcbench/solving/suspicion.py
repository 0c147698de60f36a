"""Could the data that decides an answer be what it was taken for?"""

import re
from collections.abc import Callable

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import Matrix, Points
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.solving.service import Service

# How many times the next largest cost a stand-in is: any number, or one that looks like a stand-in.
_FAR_ABOVE = 1000
_ABOVE = 3
_STAND_IN = re.compile(r"9{3,}|10{4,}|32767|65535|2147483647|429496729[56]|9223372036854775\d*")
_OPEN_SEA_KM = 300  # no land is this near to 0, 0
_FAR_FROM_THE_REST = 10  # times their own extent
_MOST_NAMED = 5


def suspicions(instance: Instance, served: Callable[[], Service]) -> list[str]:
    if instance.benchmark or instance.other_types:
        return []
    find = _at_zero if isinstance(instance.distances, Points) else _stand_in
    return list(filter(None, [find(instance, served), _at_zero_from_all(instance, served)]))


def _at_zero_from_all(instance: Instance, served: Callable[[], Service]) -> str | None:
    """Return a warning if a center is at 0 from every client, as some routers write "no route"."""
    if not isinstance(instance.distances, Matrix) or instance.n < 3:
        return None
    values = instance.distances.values
    sites = np.flatnonzero(values[0] == 0)
    sites = sites[~values[:, sites].any(axis=0)]
    if not len(sites) or not values[np.isfinite(values)].any() or served().distance.any():
        return None
    return (
        f"the site {instance.site_label(int(sites[0]))} is at 0 from every client, and that "
        'decides the result; if 0 stands for "no route", write `inf` or null'
    )


def _stand_in(instance: Instance, served: Callable[[], Service]) -> str | None:
    distances = instance.distances
    assert isinstance(distances, Matrix | Network)
    costs = distances.values if isinstance(distances, Matrix) else distances.lengths
    largest = costs.max(where=np.isfinite(costs), initial=0)
    if largest < _FAR_ABOVE - 1 or not (following := costs.max(where=costs < largest, initial=0)):
        return None
    looks_it = bool(_STAND_IN.fullmatch(f"{largest:.3f}".rstrip("0").replace(".", "")))
    if largest < following * (_ABOVE if looks_it else _FAR_ABOVE):
        return None
    service = served()
    is_used = service.distance >= np.floor(largest)
    links = np.flatnonzero(is_used if service.covered is None else is_used & service.covered)
    if not len(links):
        return None
    center = service.center_names(instance)[service.center[links[0]]]
    return (
        f'the cost {largest:.15g} may stand for "no route", and it decides the result: '
        f"{_named(instance, service.client[links])} served at that cost, the first from {center}; "
        "write `inf` for no route"
    )


def _at_zero(instance: Instance, served: Callable[[], Service]) -> str | None:
    points = instance.distances
    assert isinstance(points, Points)
    lost = np.flatnonzero(~points.clients.any(axis=1))
    others = np.delete(points.clients, lost, axis=0) if len(lost) else points.clients[:0]
    if len(others) < 2 or not _is_far_from_zero(others, points.is_on_earth):
        return None
    service = served()
    is_lost, costs = np.isin(service.client, lost), service.costs(instance)
    has_own_center = service.distance[is_lost].min() == 0
    is_uncovered = service.covered is not None and not service.covered[is_lost].all()
    if not (has_own_center or is_uncovered or costs[is_lost].max() == costs.max()):
        return None
    return f"{_named(instance, lost)} at 0, 0, as when geocoding fails, and that decides the result"


def _is_far_from_zero(others: Floats, is_on_earth: bool) -> bool:
    nearest = np.linalg.norm(others, axis=1).min()
    if is_on_earth:  # a made-up example may lie along the equator
        return bool(111 * nearest > _OPEN_SEA_KM and others.all(axis=1).any())
    return bool(nearest > _FAR_FROM_THE_REST * np.ptp(others, axis=0).max() and len(others) > 2)


def _named(instance: Instance, clients: Ints) -> str:
    names = ", ".join(str(instance.client_label(client)) for client in clients[:_MOST_NAMED])
    more = f" and {len(clients) - _MOST_NAMED:,} more" * (len(clients) > _MOST_NAMED)
    return f"{names}{more} {'is' if len(clients) == 1 else 'are'}"
