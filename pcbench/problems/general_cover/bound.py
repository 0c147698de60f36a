"""Lower bounds for the general forms, from the first-order method on the LP of `mip`'s model.

Any weights y on the clients give a bound. Each client that is served needs `alpha` centers, so
the open sites must together reach `alpha` times the weight of the served. Fractional knapsacks
tell the most that a budget's sites can reach, and the most that the left-out clients can weigh.
"""

import math
from typing import NamedTuple

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.cover.sparse.first_order import Covering, FirstOrderTuning, feasible_duals
from pcbench.cover.sparse.spans import Spans, sum_over_clients, sum_over_sites
from pcbench.nearby.groups import Groups, groups_of
from pcbench.problems.general_cover.task import Task
from pcbench.problems.general_cover.tuning import GroupTuning
from pcbench.search.sampled.bound import AimedRadius, SampledBound
from pcbench.search.sampled.sampling import Sampling

_STEPS = FirstOrderTuning(first_steps=20, adaptation=0.5)
_WEIGHT_UNIT = 2**20  # the heaviest client's whole weight; the sites' sums are then exact
_MARGIN = 1e-9  # relative; far more than the rounding errors of the knapsacks' sums
_LEAST_COST = 1e-3  # of the usual price: what a free site costs in the LP, to keep its steps sound
_WORK_PER_SITE, _WORK_PER_ROUND = 200, 300_000  # of valuing the weights


class _Rows(NamedTuple):
    """The rows of the LP. Each is one client, or the head of a group of clients."""

    clients: Ints
    spans: Spans
    demands: Floats
    alpha: int


class LpBound(SampledBound):
    """Where everyone must be served, its rows are a sample of the clients, as in the plain cover.

    Otherwise they are all the clients, or groups that count as served if any member could be.
    """

    def __init__(self, task: Task, sampling: Sampling) -> None:
        super().__init__(sampling, min(task.most_sites, 100), _STEPS)
        self._task, self._index = task, sampling.index
        self._aim = AimedRadius(task.run, task.costs.are_whole)
        self._prices = task.prices[self._index.order]
        self._is_open = np.isin(self._index.order, task.open_sites)
        self._penalty = 0.0
        """What leaving out a unit of demand costs in the LP, in usual prices."""
        self._grouping = grouping = task.run.tuned(GroupTuning())
        self._entries, self._regroup_at = grouping.first_entries / grouping.finer, 0.0
        self._groups: Groups | None = None
        self._share = 1.0
        """The number of rows, over that of the clients."""
        self._rows_at: tuple[float, _Rows] | None = None
        self._usual_price = 0.0

    def shares(self) -> Floats:
        return self._lp.x

    def step(self) -> None:
        task = self._task
        limit = self._aim.next_limit() if task.problem == "center" else task.limit
        clients, spans, demands, alpha = self._rows(limit)
        self._lp.work += _WORK_PER_SITE * task.m + _WORK_PER_ROUND
        needs = alpha - sum_over_sites(spans, self._is_open.astype(np.float64))
        lost = float(demands[~spans.is_reached].sum())
        kept = spans.is_reached & (needs > 0) & (demands > 0)
        spans, demands, needs = spans.of_clients(kept), demands[kept], needs[kept]
        weights = self._weights(clients[kept], spans, demands, needs) if kept.any() else [needs]
        worth = max(self._worth(each, spans, demands, needs, lost) for each in weights)
        if task.problem != "center":
            task.prove(worth)
            return
        if worth > task.most_sites:
            task.run.prove(limit)
        self._aim.learn(limit, worth, task.most_sites)

    def _weights(self, clients: Ints, spans: Spans, demands: Floats, needs: Floats) -> list[Floats]:
        """Take a round of steps. Returns the duals, both as they are and made feasible."""
        task = self._task
        self._usual_price = self._usual_price or float(task.prices[task.sites].mean()) or 1.0
        costs = np.maximum(self._prices / self._usual_price, _LEAST_COST)
        if task.serves_all:
            duals = self._lp.improve(clients, Covering.plain(spans, costs, needs))
            return [duals, feasible_duals(spans, duals, costs)]
        total = float(task.demands.sum())
        spared = task.best if task.problem == "max-cover" else task.spared
        # The last center serves the less, the smaller the share that is left out.
        first = len(task.sites) / math.sqrt(total * max(spared, 1e-4 * total))
        self._penalty = self._penalty or first
        penalties = self._penalty * demands / needs
        duals = self._lp.improve(clients, Covering(spans, costs, needs, penalties))
        if task.problem == "max-cover":
            x = self._lp.x
            room = min(
                task.budget / (self._prices @ x + 1e-300), task.most_sites / (x.sum() + 1e-300)
            )
        else:
            left_out = demands @ np.maximum(1 - sum_over_sites(spans, self._lp.x) / needs, 0)
            room = left_out / max(spared, 1e-4 * total)
        self._penalty *= float(np.clip(room, 0.5, 2)) ** 0.5
        return [duals, np.minimum(feasible_duals(spans, duals, costs), penalties)]

    def _worth(
        self, duals: Floats, spans: Spans, demands: Floats, needs: Floats, lost: float
    ) -> float:
        """Return what these weights prove: the least demand left out, or else the least cost.

        `lost` is the demand of the clients who have no site at all.
        """
        task, is_free = self._task, ~self._is_open
        weights = np.floor(duals * (_WEIGHT_UNIT / (duals.max(initial=0) or 1)))
        values, reached = weights * needs, sum_over_clients(spans, weights, task.m)[is_free]
        prices, spent = self._prices[is_free], float(self._prices[self._is_open].sum())
        if task.problem == "max-cover":
            most = min(
                _most_value(reached, prices, task.budget * (1 + _MARGIN) - spent),
                _most_value(reached, np.ones(len(prices)), task.most_sites - len(task.open_sites)),
            )
            return (lost + _least_size(values, demands, values.sum() - most)) * (1 - _MARGIN)
        if (spared := task.spared * (1 + _MARGIN) - lost) < 0:
            return math.inf
        wanted = values.sum() - _most_value(values, demands, spared)
        return (spent + _least_size(reached, prices, wanted)) * (1 - _MARGIN)

    def _rows(self, limit: float) -> _Rows:
        task = self._task
        if task.serves_all:
            return self._rows_of_clients(self._next_sample(limit), limit)
        if self.work >= self._regroup_at:
            self._regroup(limit)
        if self._rows_at is None or self._rows_at[0] != limit:
            self._rows_at = limit, self._rows_of_groups(limit)
        return self._rows_at[1]

    def _regroup(self, limit: float) -> None:
        """Make the groups finer, or do without them if all the clients' spans can be held."""
        task, distances = self._task, self._task.costs.distances
        most = self._sampling.tuning.most_entries
        if self._groups is not None:  # each client takes its part of its group's dual
            heads, group, _ = self._groups
            per_demand = self._lp.y[heads] / np.maximum(np.bincount(group, task.demands), 1e-300)
            self._lp.y = per_demand[group] * task.demands
        self._entries = min(self._grouping.finer * self._entries, most)
        self._rows_at = self._groups = None
        if not task.run.route.has_index:  # no groups are possible, and a sample proves little
            self._entries = most
        share = self._entries / max(self._index.entries(np.arange(task.n), limit), 1)
        can_group = task.run.route.has_index and (distances.clients_are_sites or not task.exempt)
        share = self._share = 1 if share > 1 / 2 else share
        if share < 1 and can_group:
            self._groups = groups = groups_of(distances, int(share * task.n) + 1, self._rng)
            self._lp.y[groups.heads] = np.bincount(groups.of_client, self._lp.y)
        is_last = share >= 1 or self._entries == most
        self._regroup_at = self.work + self._grouping.work_per_entry * self._entries
        if is_last:
            self._regroup_at = math.inf

    def _rows_of_clients(self, clients: Ints, limit: float) -> _Rows:
        task, spans = self._task, self._spans(clients, limit)
        if task.exempt:  # a client's own site counts as all the centers that it needs
            is_near = np.ones(len(clients), bool)
            if not task.costs.distances.clients_are_sites:
                is_near = task.costs.between(clients, clients) < limit
            spans = spans.with_site(np.argsort(self._index.order)[clients], task.alpha - is_near)
        return _Rows(clients, spans, task.demands[clients], task.alpha)

    def _rows_of_groups(self, limit: float) -> _Rows:
        """Return a row for each group. Without groups, those clients who fit; the rest are free."""
        task, weights = self._task, self._task.costs.weights
        if self._groups is None:
            clients = self._index.in_order(self._rng.random(task.n) < self._share)
            return self._rows_of_clients(clients, limit)
        heads, group, detours = self._groups
        weights = np.ones(task.n) if weights is None else weights
        counts = np.isfinite(detours) & (weights > 0)
        reach = np.zeros(len(heads))
        np.maximum.at(reach, group[counts], limit / weights[counts] + detours[counts])
        limits = np.maximum(reach * (1 + _MARGIN) * weights[heads], 1e-300)
        demands = np.bincount(group, task.demands * counts)
        return _Rows(heads, self._spans(heads, limits), demands, 1 if task.exempt else task.alpha)

    def _spans(self, clients: Ints, limits: float | Floats) -> Spans:
        spans, work = self._index.perhaps_below(clients, limits)
        self._lp.work += work
        return spans


def _best_first(values: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """Return the running sums of values and sizes, with the best value for its size first."""
    values, sizes = values[values > 0], sizes[values > 0]
    order = np.argsort(sizes / values)
    return np.append(0, np.cumsum(values[order])), np.append(0, np.cumsum(sizes[order]))


def _most_value(values: Floats, sizes: Floats, room: float) -> float:
    """Return no less than the value of any items, or parts of them, that fit in the room."""
    values, sizes = _best_first(values, sizes)
    return float(np.interp(max(room, 0) * (1 + _MARGIN), sizes, values)) * (1 + _MARGIN)


def _least_size(values: Floats, sizes: Floats, wanted: float) -> float:
    """Return the least size of items, or parts of them, that have the wanted value."""
    values, sizes = _best_first(values, sizes)
    return float(np.interp(wanted, values, sizes, right=math.inf))
