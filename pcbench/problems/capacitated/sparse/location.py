"""Location and allocation in turns (Cooper 1964), within capacities and without a matrix."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.kernels.sparse import of_sizes
from pcbench.nearby.contraction import contracted
from pcbench.nearby.costs import Costs
from pcbench.problems.capacitated.sparse import ejection
from pcbench.problems.capacitated.sparse.allocation import (
    Choices,
    admit_in_order,
    balance_prices,
    move_nearer,
)
from pcbench.problems.capacitated.sparse.equal_loads import coordinates, equal_loads
from pcbench.runs.run import Run
from pcbench.work import count_work

_NEAR_CENTERS = 6  # among which a client chooses
_PRICE_ROUNDS = 40  # in one allocation; the prices carry over to the next
_FIRST_PRICE_STEP = 0.03  # of a center's price, and of its clients' mean cost per unit of demand
_CANDIDATES = 6  # sites that a center may move to in one round
_JUDGES = 400  # clients of a cluster, about, by whose costs its candidates are compared
_LEAST_GAIN = 0.003  # relative; after a round that gains less, some centers jump
_FIRST_JUMPS = 0.05  # of the centers; half as many jump after a failure
_SPLIT_GAIN = 0.3  # of a cluster's cost: about what a second center there saves
_LIKENESS_ROUNDS = 30
_WORK_PER_CLIENT = 2500  # of a round


@dataclass(frozen=True)
class Allocation:
    sites: Ints
    prices: Floats
    """Of a unit of demand at each center."""
    center: Ints
    """Each client's position in `sites`."""
    paid: Floats
    regrets: Floats
    """What each client would lose at its second choice, with the prices."""
    total: float


class LocationAllocation:
    """Lowers the sum of a power of the clients' costs. Each solution goes to `offer`, as each
    client's site and cost."""

    def __init__(
        self,
        costs: Costs,
        demands: Ints,
        capacities: Ints,
        open_sites: Ints,
        rng: np.random.Generator,
        offer: Callable[[Ints, Floats], None],
    ) -> None:
        self._costs, self._demands, self._capacities = costs, demands, capacities
        self._open_sites, self._rng, self._offer = open_sites, rng, offer
        self._clients = np.arange(len(demands))
        self._power, self._unit, self._jumps = 1.0, 1.0, _FIRST_JUMPS
        self._last_total = np.inf
        self.best: Allocation | None = None
        self.work = 0

    @cached_property
    def _axes(self) -> Floats:
        return coordinates(self._costs.distances)

    def start(self, instance: Instance, run: Run, power: float = 1) -> None:
        """Begin with equal loads; or on a large network, with the sites of a small likeness."""
        p, small = min(run.options.p, instance.site_count), None
        if isinstance(instance.distances, Network):
            demands, capacities = self._demands.astype(float), self._capacities.astype(float)
            whole = replace(instance, demands=demands, capacities=capacities)
            small = contracted(whole, run, p, is_sum=power == 1)
        if small is None:
            self._start_with_equal_loads(p, power)
            return
        assert small.instance.demands is not None
        likeness = LocationAllocation(
            Costs(small.instance, run.route),
            small.instance.demands.astype(np.int64),
            self._capacities[small.sites],
            np.array(small.instance.open_sites, np.int64),
            self._rng,
            lambda served_by, paid: None,
        )
        likeness._start_with_equal_loads(p, power)
        for _ in range(_LIKENESS_ROUNDS):
            likeness.step(power)
        assert likeness.best is not None
        self._power, self._unit = power, likeness._unit
        self.go_on_from(small.sites[likeness.best.sites])

    def _start_with_equal_loads(self, p: int, power: float = 1) -> None:
        """Begin with clusters of equal loads, and offer those."""
        self._power = power
        cluster = np.unique(equal_loads(self._axes, self._demands, p), return_inverse=True)[1]
        sites = self._best_sites(cluster, np.full(cluster.max() + 1, -1), self._off_middle(cluster))
        for site in np.setdiff1d(self._open_sites, sites):
            if len(sites) < p:
                sites = np.append(sites, site)
                continue
            paid = np.where(
                np.isin(sites, self._open_sites)[cluster], np.inf, self._costs.column(int(site))
            )
            sites[cluster[paid.argmin()]] = site
        paid = self._costs.between(self._clients, sites[cluster])
        self._unit = float(paid.mean(where=paid < np.inf)) or 1.0
        self._offer_if_it_fits(sites, cluster, paid)
        self.go_on_from(sites)

    def go_on_from(self, sites: Ints) -> None:
        """Let the next round begin with these centers, among which the open sites must be."""
        self._sites, self._prices, self._last_total = sites, np.zeros(len(sites)), np.inf

    def step(self, power: float = 1) -> None:
        """Allocate the clients, and then move each center within its cluster, or let some jump."""
        if power != self._power:
            self._prices *= power / self._power
            self._power, self._last_total, self.best = power, np.inf, None
        now = self._allocation()
        count_work(work := _WORK_PER_CLIENT * len(self._clients))
        self.work += work
        if self.best is None or now.total < self.best.total:
            self.best, self._jumps = now, min(2 * self._jumps, _FIRST_JUMPS)
        if now.total < (1 - _LEAST_GAIN) * self._last_total:
            near_middle = self._rng.random(len(now.sites)) < 0.5
            remoteness = np.where(
                near_middle[now.center], self._off_middle(now.center), now.paid**2
            )
            self._sites = self._best_sites(now.center, now.sites, remoteness)
            self._last_total = now.total
        else:
            self._jumps /= 2
            self._jump_from(self.best)

    def _powered(self, costs: Floats) -> Floats:
        """Return the costs to the power, in a unit that keeps them finite."""
        return np.asarray(np.minimum(costs / self._unit, 1e20) ** self._power * self._unit)

    def _allocation(self) -> Allocation:
        sites, prices, demands = self._sites, self._prices, self._demands
        costs, centers = self._costs.nearest_few(sites, min(_NEAR_CENTERS, len(sites)))
        choices = Choices(self._powered(costs), np.ascontiguousarray(centers), demands)
        room = self._capacities[sites]
        # Whole clients cannot fill a center exactly, so the prices aim a little below that.
        margin = min(demands.mean(), (room.sum() - demands.sum()) / len(sites)) / 2
        sums = [
            np.bincount(centers[:, 0], each, len(sites)) for each in (choices.costs[:, 0], demands)
        ]
        usual = (sums[0] + sums[0].mean() / 100) / np.maximum(sums[1], demands.mean() or 1)
        steps = _FIRST_PRICE_STEP * (prices + usual)
        balance_prices(choices, room - margin, prices, steps, _PRICE_ROUNDS)
        priced = np.sort(choices.costs + prices[centers] * demands[:, None], axis=1)
        regrets = priced[:, min(1, len(sites) - 1)] - priced[:, 0]
        center = admit_in_order(choices, prices, np.argsort(-regrets / (demands + 1e-9)), room)
        is_placed = self._place_the_rest(sites, center, room)
        lists = of_sizes(np.full(len(costs), costs.shape[1]), centers.ravel(), costs.ravel())
        is_listed = (centers == center[:, None]).any(axis=1)
        movable = np.where(is_listed, self._clients, -1)
        move_nearer(lists, movable, center, demands.astype(np.float64), room.astype(np.float64))
        paid = costs[self._clients, (centers == center[:, None]).argmax(axis=1)]
        if len(far := np.flatnonzero(~is_listed)):
            paid[far] = self._costs.between(far, sites[center[far]])
        self._offer_if_it_fits(sites, center, paid)
        total = float(self._powered(paid).sum()) if is_placed else np.inf
        return Allocation(sites, prices.copy(), center, paid, regrets, total)

    def _place_the_rest(self, sites: Ints, center: Ints, room: Ints) -> bool:
        """Send the clients without a center to the nearest that has room. False if none has."""
        demands = self._demands
        while len(rest := np.flatnonzero(center < 0)):
            rest = rest[np.argsort(-demands[rest], kind="stable")]
            has_room = np.flatnonzero(room >= demands[rest[0]])
            if not len(has_room):
                center[rest] = room.argmax()
                return False
            wanted = has_room[self._costs.nearest(sites[has_room])[1][rest]]
            fits = ejection.admit(wanted, demands[rest], room)
            center[rest[fits]] = wanted[fits]
        return True

    def _offer_if_it_fits(self, sites: Ints, center: Ints, paid: Floats) -> None:
        loads = np.zeros(len(sites), np.int64)
        np.add.at(loads, center, self._demands)
        is_valid = len(np.unique(sites)) == len(sites) and np.isin(self._open_sites, sites).all()
        if is_valid and (loads <= self._capacities[sites]).all() and paid.max() < np.inf:
            self._offer(sites[center], paid)

    def _off_middle(self, cluster: Ints) -> Floats:
        """Return each client's squared distance from the mean of its cluster."""
        sizes = np.maximum(np.bincount(cluster), 1)
        return np.asarray(
            sum((a - (np.bincount(cluster, a) / sizes)[cluster]) ** 2 for a in self._axes)
        )

    def _best_sites(self, cluster: Ints, present: Ints, remoteness: Floats) -> Ints:
        """Return each cluster's best site, of its present one and its least remote clients'.

        At the start `present` is all -1, and then the least remote that has room is taken.
        """
        count, sizes = len(present), np.bincount(cluster, minlength=len(present))
        order = np.lexsort((remoteness, cluster))
        # Some candidates are very near the middle, and some far enough for a longer move.
        ranks = (sizes[:, None] / 3 * self._rng.random((count, _CANDIDATES)) ** 4).astype(np.int64)
        ranks[:, 0] = 0
        members = order[np.minimum((np.cumsum(sizes) - sizes)[:, None] + ranks, len(order) - 1)]
        candidates = np.column_stack([present, self._costs.cheapest[1][members]])
        is_barred = np.isin(candidates, present) | np.isin(present, self._open_sites)[:, None]
        is_barred[:, 0] = present < 0
        judges = np.flatnonzero(self._rng.random(len(cluster)) * sizes[cluster] < _JUDGES)
        values = np.full(candidates.shape, np.inf)
        for k in np.flatnonzero(~is_barred.all(axis=0)) if present[0] >= 0 else ():
            paid = self._costs.between(judges, candidates[cluster[judges], k])
            values[:, k] = np.bincount(cluster[judges], self._powered(paid), count)
        loads = np.bincount(cluster, self._demands, count)
        overloads = np.maximum(loads[:, None] - self._capacities[candidates], 0)
        ranked = np.take_along_axis(candidates, np.lexsort((values, overloads, is_barred)), axis=1)
        return self._without_repeats(ranked)

    def _without_repeats(self, ranked: Ints) -> Ints:
        """Return the first site of each row that no row before has taken, or else any free one."""
        sites, is_taken = ranked[:, 0].copy(), np.zeros(len(self._capacities), bool)
        is_taken[sites] = True
        repeats = np.setdiff1d(np.arange(len(sites)), np.unique(sites, return_index=True)[1])
        for row in repeats:
            free = ranked[row][(ranked[row] >= 0) & ~is_taken[ranked[row]]]
            sites[row] = free[0] if len(free) else np.where(is_taken, -1, self._capacities).argmax()
            is_taken[sites[row]] = True
        return sites

    def _jump_from(self, old: Allocation) -> None:
        """Move the centers that would be missed least into the clusters that would gain most."""
        count, rng = len(old.sites), self._rng
        rent = old.prices * self._capacities[old.sites]
        losses = np.bincount(old.center, old.regrets, count) + rent
        gains = _SPLIT_GAIN * np.bincount(old.center, self._powered(old.paid), count) + rent
        losses[np.isin(old.sites, self._open_sites)] = np.inf
        jumps = min(1 + int(self._jumps * count), count - len(self._open_sites))
        leaving = np.argsort(losses * rng.lognormal(0, 0.5, count))[:jumps]
        split = np.argsort(-gains * rng.lognormal(0, 0.5, count))[:jumps]
        far_first = np.argsort(-old.paid * rng.random(len(old.paid)))
        used, firsts = np.unique(old.center[far_first], return_index=True)
        new = self._costs.cheapest[1][far_first[firsts[np.isin(used, split)]]]
        new = np.setdiff1d(new, old.sites)
        self._sites, self._prices, self._last_total = old.sites.copy(), old.prices.copy(), np.inf
        self._sites[leaving[: len(new)]], self._prices[leaving] = new, 0
