"""A bound with capacities, for instances whose lists are too long for the knapsacks.

Take the clients in crowded places. A site's fill is the most of their demand that it can serve, and
the fills must add up to that demand. What a site lacks of the largest fill is wasted, and covering
everyone else wastes at least the value of a covering LP.
"""

import math

import numpy as np

from pcbench.arrays import Floats
from pcbench.cover.sparse.first_order import Covering, advance, feasible_duals, step_work
from pcbench.cover.sparse.spans import Spans, sum_over_clients, sum_over_sites
from pcbench.nearby.index import Index
from pcbench.problems.capacitated.task import Task
from pcbench.work import count_work

_MOST_ENTRIES = 2 * 10**7  # in the index's answer: about a second's work
_RADII = 5  # that are tried, each halving the interval
_CROWDED = 0.0, 0.6, 1.2  # the demand around a client's sites, in capacities, from which it counts
_LEAST_WASTE = 0.03  # of a site; the clients of a fuller one hardly add to the LP
_ROUNDS = 50, 100, 200  # steps of the first-order method
_WEIGHT_UNIT = 2**20
_ROUNDING_ERROR = 1e-9  # relative


def raise_by_fills(task: Task, index: Index, at_most: float) -> None:
    run = task.run
    clients = index.in_order(np.ones(task.shape[0], bool))
    demands, capacities = task.demands[clients] * 1.0, task.capacities[index.order] * 1.0
    low, high = run.lower, min(at_most, run.upper)
    for _ in range(_RADII):
        run.checkpoint()
        limit = math.ceil((low + high) / 2) if task.plain_costs.are_whole else (low + high) / 2
        if index.entries(clients, limit) <= _MOST_ENTRIES:
            spans = index.perhaps_below(clients, limit)[0]
            if _too_few(spans, demands, capacities, task.p):
                run.prove(low := limit)
                continue
        high = limit


def _too_few(spans: Spans, demands: Floats, capacities: Floats, p: int) -> bool:
    """All the sums are of whole numbers, and exact."""
    m = len(capacities)
    if not spans.is_reached.all():
        return True
    crowd = sum_over_clients(spans, demands, m) / max(capacities.max(), 1)
    crowd = sum_over_sites(spans, crowd) / sum_over_sites(spans, np.ones(m))
    for least in _CROWDED:
        counted = np.where(crowd >= least, demands, 0)
        fills = np.minimum(sum_over_clients(spans, counted, m), capacities)
        largest = max(fills.max(), 1)
        wastes = 1 - fills / largest
        others = spans.of_clients(
            sum_over_sites(spans, np.where(wastes < _LEAST_WASTE, 1.0, 0)) == 0
        )
        weights = np.floor(_WEIGHT_UNIT * _duals(others, np.maximum(wastes, _LEAST_WASTE)))
        worth = sum_over_clients(others, weights, m) / _WEIGHT_UNIT + fills / largest
        total = weights.sum() / _WEIGHT_UNIT + counted.sum() / largest
        if total > p * worth.max() * (1 + _ROUNDING_ERROR):
            return True
    return False


def _duals(spans: Spans, costs: Floats) -> Floats:
    x, y = np.zeros(len(costs)), np.zeros(len(spans.start) - 1)
    for steps in _ROUNDS if len(y) else ():
        x, y, _ = advance(Covering.plain(spans, costs), x, y, steps)
        count_work(steps * step_work(spans, len(costs)))
    return feasible_duals(spans, y, costs)
