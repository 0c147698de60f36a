"""Solutions at any size: one at once, and then the ejection search at each radius."""

import math

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import pieces
from pcbench.kernels.sparse import transposed
from pcbench.nearby.neighbours import Neighbours
from pcbench.problems.capacitated.sparse import ejection
from pcbench.problems.capacitated.task import Task
from pcbench.problems.capacitated.tuning import CapacityTuning
from pcbench.work import count_work


class Packer:
    """It keeps the best solution and the clients' weights, from which each search starts."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.tuning = task.run.tuned(CapacityTuning())
        self.rng = np.random.default_rng(task.run.options.seed)
        self.near = Neighbours(task.plain_costs, task.run.checkpoint)
        cuts = np.ones(task.shape[0], np.int64)
        if task.may_split and not task.self_assignment:
            piece = np.sort(task.true_capacities)[-task.p :].mean() / self.tuning.pieces
            cuts = np.clip(np.ceil(task.true_demands / max(piece, 1)), 1, None).astype(np.int64)
        self.client = np.repeat(np.arange(task.shape[0]), cuts)
        """Of each row. Demand that may be split is cut into rows."""
        place = np.arange(len(self.client)) - np.repeat(np.cumsum(cuts) - cuts, cuts)
        size, rest = np.divmod(task.true_demands[self.client], cuts[self.client])
        self.demands = size + (place < rest)
        self.weights = self.plain_weights = 0.5 + self.demands / (2 * self.demands.mean() or 1)
        self.sites = self._large_sites()
        self._center = np.full(len(self.client), -1)
        self._paid = np.full(len(self.client), np.inf)

    def offer_at_once(self) -> None:
        """Clients go to the nearest centers with room; or if that fails, to the fullest."""
        for assign in self._to_the_nearest, self._to_the_fullest:
            room = self.task.true_capacities[self.sites]
            center, paid = self._center.copy(), self._paid.copy()
            if self.task.self_assignment:
                center[self.sites] = np.arange(len(self.sites))
                paid[self.sites] = self.task.plain_costs.between(self.sites, self.sites)
                room -= self.demands[self.sites]
            assign(center, paid, room)
            if paid.max() < math.inf and room.min() >= 0:
                return self.offer(self.sites, center, paid)

    def offer(self, sites: Ints, center: Ints, paid: Floats) -> None:
        if paid.max() < self.task.run.upper:
            self.sites, self._center, self._paid = sites, center, paid
            self.task.offer_rows(self.client, sites[center], self.demands, float(paid.max()))

    def served(self, limit: float) -> Ints:
        """Each row's center in the best solution, or -1 if that costs the limit or more."""
        return np.where(self._paid < limit, self._center, -1)

    def adopt(self, served_by: Ints, paid: Floats | None = None) -> None:
        """Offer each row's site, and its cost if known. Spare centers stay where they were."""
        used = served_by[np.sort(np.unique(served_by, return_index=True)[1])]
        order = np.concatenate([self.task.open_sites, used, self.sites])
        sites = np.array(list(dict.fromkeys(order.tolist()))[: self.task.p])
        center = np.zeros(self.task.shape[1], np.int64)
        center[sites] = np.arange(len(sites))
        if self.task.self_assignment:
            sites = sites[: center[served_by].max() + 1]
        paid = self.task.plain_costs.between(self.client, served_by) if paid is None else paid
        self.offer(sites, center[served_by], paid)

    def sites_for(self, limit: float) -> Ints:
        """All, unless their lists would be too long."""
        (n, m), most = self.task.shape, self.tuning.most_pairs
        sites = np.arange(m)
        if n * m <= most or (pairs := self.near.pairs_below(limit, sites, np.arange(n))) <= most:
            return sites
        # Thinned most where they crowd, so that a remote client keeps a site.
        probes = self.rng.permutation(n)[: int(n * most / pairs / 4) + 1]
        crowd = 1 + np.bincount(self.near.below(limit, sites, probes).indices, minlength=m)
        chance = most / m / (crowd * n / len(probes))
        return np.union1d(
            self.sites,
            sites[self.rng.random(m) < np.maximum(chance, most / pairs) / 2 + (crowd == 1)],
        )

    def _large_sites(self) -> Ints:
        """Of equals, those at which the demand is, so that every area gets its part."""
        task, m = self.task, self.task.shape[1]
        weights = task.true_demands + 1e-9 if task.instance.same_nodes else np.ones(m)
        is_open = np.isin(np.arange(m), task.open_sites)
        luck = self.rng.exponential(size=m) / (weights + weights.mean())
        return np.lexsort((luck, -task.true_capacities, ~is_open))[: task.p]

    def _to_the_nearest(self, center: Ints, paid: Floats, room: Ints) -> None:
        """In rounds: a center takes its nearest applicants, and closes if it must refuse one."""
        is_open = np.ones(len(room), bool)
        while is_open.any() and len(rows := np.flatnonzero(center < 0)):
            self.task.run.checkpoint()
            cost, nearest = self.near.nearest(self.sites[is_open])
            rows = rows[np.argsort(cost[self.client[rows]])]
            wanted = np.flatnonzero(is_open)[nearest[self.client[rows]]]
            fits = ejection.admit(wanted, self.demands[rows], room)
            center[rows[fits]] = wanted[fits]
            paid[rows[fits]] = cost[self.client[rows[fits]]]
            is_open[wanted[~fits]] = False

    def _to_the_fullest(self, center: Ints, paid: Floats, room: Ints) -> None:
        """Largest demand first."""
        rows = np.argsort(-self.demands, kind="stable")
        rows = rows[center[rows] < 0]
        for piece in pieces(len(rows), len(room)):
            self.task.run.checkpoint()
            own = rows[piece]
            block = np.ascontiguousarray(self.task.plain_costs.block(self.client[own], self.sites))
            center[own] = chosen = ejection.best_fit(block, self.demands[own], room)
            paid[own] = np.where(chosen < 0, math.inf, block[np.arange(len(own)), chosen])


class Reach:
    """The pairs that cost less than a limit, and that the capacities allow."""

    def __init__(
        self, packer: Packer, limit: float, sites: Ints, clients: Ints, demands: Ints
    ) -> None:
        task, lists = packer.task, packer.near.below(limit, sites, clients)
        rows, capacities = lists.rows, task.true_capacities[sites]
        allowed = demands[rows] <= capacities[lists.indices]
        if task.self_assignment:
            is_own = allowed & (rows == sites[lists.indices])
            allowed &= np.isin(lists.indices, lists.indices[is_own])
        self.sites = sites
        self.by_client = lists.where(allowed)
        own_client = sites if task.self_assignment else np.full(len(sites), -1)
        self.bins = ejection.Bins(
            transposed(self.by_client, len(sites)), demands, capacities, own_client
        )
        self.is_usable = self.bins.by_site.sizes > 0
        lacks_own = (
            task.self_assignment
            and not self.is_usable[np.searchsorted(sites, task.open_sites)].all()
        )
        self.is_hopeless = lacks_own or not self.by_client.sizes.all()


class Search:
    """The ejection search at one limit, from these sites and each row's center among them."""

    def __init__(self, packer: Packer, reach: Reach, sites: Ints, center: Ints) -> None:
        self.packer, self.reach = packer, reach
        task = packer.task
        columns = np.searchsorted(reach.sites, sites).clip(max=len(reach.sites) - 1)
        stays = (reach.sites[columns] == sites) & (
            reach.is_usable[columns] | (not task.self_assignment)
        )
        spare = np.setdiff1d(np.flatnonzero(reach.is_usable), columns[stays])
        columns = np.append(columns[stays], packer.rng.permutation(spare)[: task.p - stays.sum()])
        center = np.where((center >= 0) & stays[center], np.cumsum(stays)[center] - 1, -1)
        if task.self_assignment:
            center[reach.sites[columns]] = np.arange(len(columns))
        learnt = packer.tuning.weight_kept * (packer.weights - packer.plain_weights)
        self._state = ejection.State(columns, center, packer.plain_weights + learnt)

    @property
    def sites(self) -> Ints:
        return np.asarray(self.reach.sites[self._state.site])

    def advance(self, work: float) -> tuple[bool, int]:
        """Whether it has offered a solution, and the work done."""
        packer, lists, state = self.packer, self.reach.by_client, self._state
        fixed = len(packer.task.open_sites)
        work = int(work) + 10 * len(state.center)  # what setting out takes
        seed = int(packer.rng.integers(2**31))
        waiting, done = ejection.search(lists, self.reach.bins, state, fixed, work, seed)
        count_work(done)
        if not waiting:
            paid = lists.value[lists.indices == state.site[state.center][lists.rows]]
            packer.weights = state.weight
            packer.offer(self.sites, state.center, paid)
        return not waiting, done
