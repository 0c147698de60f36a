"""The obvious simple answer to each problem: what a planner would write in a few lines of NumPy.

Each function takes a `Ground` and returns an objective. They share only distances with pcbench.
"""

import heapq
import warnings
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.cluster.vq import kmeans2
from scipy.spatial import KDTree

from pcbench import Instance
from pcbench.instances.distances.network import Network
from pcbench.nearby.costs import Costs
from pcbench.nearby.neighbours import Neighbours
from pcbench.runs.route import Route

MOST_PAIRS = 2 * 10**7
"""The pairs that the greedy rule holds. Past that it sees a random sample of the sites."""


@dataclass
class Ground:
    """An instance with its columns, and straight-line coordinates of its clients and sites."""

    instance: Instance
    clients: np.ndarray
    sites: np.ndarray

    def paid(self, sites, alpha=1):
        """Return each client's distance to its alpha-th nearest of the sites."""
        distances = self.instance.distances
        if alpha == 1:
            return distances.nearest(np.asarray(sites))[0]
        return distances.nearest_few(np.asarray(sites), alpha)[0][:, -1]

    def sites_near(self, places, count=1):
        return KDTree(self.sites).query(places, count)[1]


def farthest_first(ground, p):
    """Return Gonzalez's sites: each is the nearest site of the client who is served worst."""
    distances, tree = ground.instance.distances, KDTree(ground.sites)
    sites, paid = [], np.full(len(ground.clients), np.inf)
    for _ in range(p):
        worst = paid.argmax()
        sites.append(site := tree.query(ground.clients[worst])[1])
        if isinstance(distances, Network):
            column = distances.rows_up_to(np.array([site]), paid[worst])[0]
        elif distances.clients_are_sites:
            column = sum(np.square(axis - axis[site]) for axis in ground.clients.T)
        else:
            column = distances.matrix[:, site]
        np.minimum(paid, column, out=paid)
        paid[worst] = min(paid[worst], 0)
    return np.unique(sites)


def k_means(ground, p):
    """Return the sites nearest to the middles that ten rounds of Lloyd's method find."""
    rng = np.random.default_rng(0)
    some = rng.permutation(ground.clients)[: 100 * p]
    middles = some[:p].copy()
    if p <= 100:
        with warnings.catch_warnings(action="ignore"):
            middles = kmeans2(some, p, minit="++", seed=0)[0]
    for _ in range(10):
        nearest = KDTree(middles).query(some)[1]
        sizes = np.bincount(nearest, minlength=p)
        sums = np.column_stack([np.bincount(nearest, axis, p) for axis in some.T])
        middles[sizes > 0] = sums[sizes > 0] / sizes[sizes > 0, None]
    return np.unique(ground.sites_near(middles))


def center(ground, p):
    return ground.paid(farthest_first(ground, p)).max()


def doubled_centers(ground, p, exempt=False):
    """Return the radius for --alpha 2 of half as many centers, each with its nearest other site."""
    firsts = farthest_first(ground, p // 2)
    sites = np.unique(ground.sites_near(ground.sites[firsts], 2))
    needs = ground.paid(sites, alpha=2)
    needs[sites if exempt else []] = 0
    return needs.max()


def center_for_share(ground, p, share):
    def radius(sites):
        paid, demands = ground.paid(sites), ground.instance.demands
        order = np.argsort(paid)
        return paid[order[np.searchsorted(np.cumsum(demands[order]), share * demands.sum())]]

    return min(radius(farthest_first(ground, p)), radius(k_means(ground, p)))


def robust(ground, p, gamma):
    distance, center = ground.instance.distances.nearest(farthest_first(ground, p))
    extra = np.zeros(p)
    np.maximum.at(extra, center, ground.instance.deviations * distance)
    return distance.max() + np.sort(extra)[::-1][:gamma].sum()


def median(ground, p):
    return ground.paid(k_means(ground, p)).sum()


def _two_types(ground, p):
    """Return the sites of p centers and of half as many, which step aside where the two meet."""
    first, second = k_means(ground, p), k_means(ground, p // 2)
    choices = ground.sites_near(ground.sites[second], 8)
    is_free = ~np.isin(choices, first)
    second = choices[np.arange(len(second)), is_free.argmax(axis=1)]
    return first, np.setdiff1d(second, first)


def multi_median(ground, p):
    return sum(ground.paid(sites).sum() for sites in _two_types(ground, p))


def _with_setup(ground, sites):
    return ground.paid(sites).sum() + ground.instance.setup_costs[sites].sum()


def simple_location(ground, p):
    """Return the best of three guesses at the number of centers."""
    return min(_with_setup(ground, k_means(ground, count)) for count in (2 * p // 3, p, 3 * p // 2))


def multi_location(ground, p):
    return sum(_with_setup(ground, sites) for sites in _two_types(ground, p))


def equal_loads(ground, p):
    """Return each client's distance when a k-d split cuts the demand into p equal loads."""
    demands, parts = ground.instance.demands, []

    def split(clients, count):
        if count == 1:
            parts.append(clients)
            return
        places = ground.clients[clients]
        clients = clients[np.argsort(places[:, np.ptp(places, axis=0).argmax()])]
        loads = np.cumsum(demands[clients])
        cut = np.abs(loads - loads[-1] * (count // 2) / count).argmin() + 1
        split(clients[:cut], count // 2)
        split(clients[cut:], count - count // 2)

    split(np.arange(len(demands)), p)
    middles = [ground.clients[part].mean(axis=0) for part in parts]
    used, served_by = set(), np.empty(len(demands), np.int64)
    for part, choices in zip(parts, ground.sites_near(middles, min(p, 50)), strict=True):
        served_by[part] = site = next(each for each in choices if each not in used)
        used.add(site)
    if np.bincount(served_by, demands).max() > ground.instance.capacities.min():
        return np.array([np.inf])
    return ground.instance.distances.between(np.arange(len(demands)), served_by)


def greedy(ground, radius, alpha=1, exempt=False, share=1.0, by_cost=False, budget=None):
    """Keep opening the site that covers the most of what is left, for its cost.

    Returns the cost of a cover, or with a `budget` the demand that is left out.
    """
    instance, rng = ground.instance, np.random.default_rng(0)
    n, m = instance.distances.shape
    prices = instance.setup_costs if by_cost else np.ones(m)
    demands = instance.demands if share < 1 or budget else np.ones(n)
    route = Route.INDEX if instance.distances.can_be_indexed else Route.MATRIX
    near, limit = Neighbours(Costs(instance, route)), np.nextafter(radius, np.inf)
    lacking, chosen = np.full(n, alpha), []
    spared = (1 - share) * demands.sum()
    sites = np.arange(m)
    sites = sites[rng.random(m) < MOST_PAIRS / near.pairs_below(limit, sites, np.arange(n))]
    while len(sites) and demands @ lacking > spared:
        start, columns, _ = near.below(limit, sites)
        reach = sparse.csr_array((np.ones(len(columns), bool), columns, start), (n, len(sites)))
        reach = reach.tocsc()
        left, spent = demands @ lacking, prices[chosen].sum()
        queue = list(
            zip(-((demands * (lacking > 0)) @ reach) / prices[sites], range(m), strict=False)
        )
        heapq.heapify(queue)
        while queue and left > spared:
            _, column = heapq.heappop(queue)
            clients = reach.indices[reach.indptr[column] : reach.indptr[column + 1]]
            clients, price = clients[lacking[clients] > 0], prices[sites[column]]
            gain = demands[clients].sum()
            if not gain or spent + price > (budget or np.inf):
                continue
            if queue and -gain / price > queue[0][0]:
                heapq.heappush(queue, (-gain / price, column))
                continue
            lacking[clients] -= 1
            left, spent = left - gain, spent + price
            if exempt and instance.same_nodes:
                left -= lacking[sites[column]]
                lacking[sites[column]] = 0
            chosen.append(sites[column])
        if budget:
            return float(left)
        # A sample of the sites may miss remote clients, whose own sites come next.
        missed = rng.permutation(np.flatnonzero(lacking))[: len(sites)]
        sites = np.setdiff1d(ground.sites_near(ground.clients[missed], alpha + 1), chosen)
    return prices[chosen].sum() if demands @ lacking <= spared else np.inf
