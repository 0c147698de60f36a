"""Solutions at any size: one at once, and then the ejection search at each radius."""

import math

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import pieces
from pcbench.kernels.sparse import Sparse, transposed
from pcbench.nearby.lists import CostLists
from pcbench.nearby.neighbours import Neighbours
from pcbench.problems.capacitated.sparse import ejection
from pcbench.problems.capacitated.task import Task

_MOST_PAIRS, _PROBED = 3 * 10**6, 100
_PIECES_PER_CAPACITY = 6
_WEIGHT_KEPT = 0.3


class Reach:
    """The pairs that cost less than a limit, and that the capacities allow."""

    def __init__(self, task: Task, lists: CostLists, sites: Ints, demands: Ints) -> None:
        """Its rows have these true demands, and its columns are these sites."""
        rows, capacities = lists.rows, task.true_capacities[sites]
        allowed = demands[rows] <= capacities[lists.indices]
        self.own_client = sites if task.self_assignment else np.full(len(sites), -1)
        if task.self_assignment:
            is_own = allowed & (rows == sites[lists.indices])
            allowed &= np.isin(lists.indices, lists.indices[is_own])
        start = np.searchsorted(rows[allowed], np.arange(len(demands) + 1)).astype(np.uint32)
        self.by_client = Sparse(start, lists.indices[allowed], lists.value[allowed])
        self.by_site, self.sites = transposed(self.by_client, len(sites)), sites
        is_usable = self.by_site.sizes[np.searchsorted(sites, task.open_sites)] > 0
        self.is_hopeless = not np.diff(start).all() or (
            task.self_assignment and not is_usable.all()
        )


class Packer:
    """It keeps the best solution and the clients' weights, from which each search starts."""

    def __init__(self, task: Task) -> None:
        self.task, self.rng = task, np.random.default_rng(task.run.options.seed)
        self.near = Neighbours(task.plain_costs, task.run.checkpoint)
        demands, n = task.true_demands, task.shape[0]
        cuts = np.ones(n, np.int64)
        if task.may_split and not task.self_assignment:
            typical = np.sort(task.true_capacities)[-task.p :].mean() / _PIECES_PER_CAPACITY
            cuts = np.clip(np.ceil(demands / max(typical, 1)), 1, None).astype(np.int64)
        self.client = np.repeat(np.arange(n), cuts)
        """Of each row. Demand that may be split is cut into rows."""
        place = np.arange(len(self.client)) - np.repeat(np.cumsum(cuts) - cuts, cuts)
        size, rest = np.divmod(demands[self.client], cuts[self.client])
        self.demands = size + (place < rest)
        self.weights = self.plain_weights = 0.5 + self.demands / (2 * self.demands.mean() or 1)
        self.sites, self.center = self._large_sites(), np.full(len(self.client), -1)
        self.paid = np.full(len(self.client), np.inf)

    def offer_at_once(self) -> None:
        """Largest demand first, to the nearest center with room; or else to the fullest."""
        for by_distance in True, False:
            if self.task.run.solution is None and (found := self._greedy(by_distance)) is not None:
                self.offer(self.sites, *found)

    def offer(self, sites: Ints, center: Ints, paid: Floats) -> None:
        if paid.max() < self.task.run.upper:
            self.sites, self.center, self.paid = sites, center, paid
            self.task.offer_rows(self.client, sites[center], self.demands, float(paid.max()))

    def adopt(self, served_by: Ints) -> None:
        """From each client's site. Centers that it leaves over stay where they were."""
        order = np.concatenate([self.task.open_sites, served_by, self.sites])
        sites = np.array(list(dict.fromkeys(order.tolist()))[: self.task.p])
        center = np.zeros(self.task.shape[1], np.int64)
        center[sites] = np.arange(len(sites))
        if self.task.self_assignment:
            sites = sites[: center[served_by].max() + 1]
        self.offer(sites, center[served_by], self.task.plain_costs.between(self.client, served_by))

    def sites_for(self, limit: float) -> Ints:
        """All, unless their lists would be too long."""
        n, m = self.task.shape
        some, sites = np.arange(0, n, n // _PROBED + 1), np.arange(m)
        if n * m > _MOST_PAIRS:
            parts = self.near.in_pieces(np.full(len(some), limit), sites, some)
            pairs = sum(len(lists.value) for _, lists in parts) * n / len(some)
            if pairs > _MOST_PAIRS:
                return np.union1d(self.sites, sites[self.rng.random(m) < _MOST_PAIRS / pairs])
        return sites

    def reach(self, limit: float, sites: Ints, clients: Ints, demands: Ints) -> Reach:
        lists = self.near.below(np.full(len(clients), limit), sites, clients, cheapest_first=False)
        return Reach(self.task, lists, sites, demands)

    def _large_sites(self) -> Ints:
        """Of equals, those at which the demand is, so that every area gets its part."""
        task, m = self.task, self.task.shape[1]
        odds = task.true_demands + 1e-9 if task.instance.same_nodes else np.ones(m)
        is_open = np.isin(np.arange(m), task.open_sites)
        luck = self.rng.exponential(size=m) / (odds + odds.mean())
        return np.lexsort((luck, -task.true_capacities, ~is_open))[: task.p]

    def _greedy(self, by_distance: bool) -> tuple[Ints, Floats] | None:
        task, sites, demands = self.task, self.sites, self.demands
        room, center, paid = (
            task.true_capacities[sites],
            np.full(len(demands), -1),
            self.paid.copy(),
        )
        rows = np.argsort(-demands, kind="stable")
        if task.self_assignment:
            center[sites], room = np.arange(len(sites)), room - demands[sites]
            paid[sites], rows = task.plain_costs.between(sites, sites), rows[center[rows] < 0]
        for piece in pieces(len(rows), len(sites)):
            task.run.checkpoint()
            own = rows[piece]
            block = np.ascontiguousarray(task.plain_costs.block(self.client[own], sites))
            center[own] = chosen = ejection.first_fit(block, demands[own], room, by_distance)
            paid[own] = np.where(chosen < 0, math.inf, block[np.arange(len(own)), chosen])
        return (center, paid) if paid.max() < math.inf and room.min() >= 0 else None


class Search:
    """At one limit. It can be paused."""

    def __init__(self, packer: Packer, limit: float, reach: Reach) -> None:
        self.packer, self.reach, task = packer, reach, packer.task
        columns = np.searchsorted(reach.sites, packer.sites).clip(max=len(reach.sites) - 1)
        stays = reach.sites[columns] == packer.sites
        if task.self_assignment:
            stays &= reach.by_site.sizes[columns] > 0
        spare = np.setdiff1d(np.flatnonzero(reach.by_site.sizes), columns[stays])
        spare = packer.rng.permutation(spare)[: task.p - stays.sum()]
        is_served = (packer.paid < limit) & stays[packer.center]
        center = np.where(is_served, np.cumsum(stays)[packer.center] - 1, -1)
        columns = np.append(columns[stays], spare)
        if task.self_assignment:
            center[reach.sites[columns]] = np.arange(len(columns))
        weights = packer.plain_weights + _WEIGHT_KEPT * (packer.weights - packer.plain_weights)
        capacities = task.true_capacities[reach.sites]
        self._loads = ejection.Loads(
            packer.demands, capacities, reach.own_client, columns, center, weights
        )

    def advance(self, effort: int) -> tuple[bool, int]:
        """Whether it has offered a solution, and the work done."""
        packer, lists, loads = self.packer, self.reach.by_client, self._loads
        fixed, seed = len(packer.task.open_sites), int(packer.rng.integers(2**31))
        waiting, work = ejection.search(lists, self.reach.by_site, loads, fixed, effort, seed)
        if not waiting:
            paid = lists.value[lists.indices == loads.site[loads.center][lists.rows]]
            packer.weights = loads.weight
            packer.offer(self.reach.sites[loads.site], loads.center, paid)
        return not waiting, work
