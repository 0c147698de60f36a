"""The quick bounds of Calik (2013), section 4.3.3."""

import math

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.distances.base import ALL, pieces
from pcbench.problems.center.task import Task
from pcbench.refutation import ByWeights


def gonzalez(task: Task) -> None:
    """UB1, the farthest-first heuristic (Gonzalez 1985), with the bound LB2 that follows from it.

    It opens the two most distant nodes, then keeps opening the node farthest from those open.
    Where clients are not sites, it opens the farthest client's cheapest site.
    """
    _bound_from_above_and_below(task)


def ub2(task: Task) -> None:
    """UB1, then a 1-center in each cluster, from the widest until one cannot shrink.

    Her UB2 is the radius of the widest cluster then, which is noted as `cluster_radius`. The
    objective can be less, as there each client goes to its nearest center. A cluster's center is
    one of its own nodes, or where clients are not sites, any site.
    """
    sites = _bound_from_above_and_below(task)
    matrix = task.costs.matrix
    cluster, cost = matrix[:, sites].argmin(axis=1), matrix[:, sites].min(axis=1)
    width = np.zeros(len(sites))
    np.maximum.at(width, cluster, cost)
    reached = 0.0
    for k in np.argsort(-width, kind="stable"):
        if width[k] <= reached:
            break
        members = np.flatnonzero(cluster == k)
        candidates = members if task.same_nodes else np.arange(matrix.shape[1])
        radius_from = matrix[np.ix_(members, candidates)].max(axis=0)
        if radius_from.min() < width[k]:
            sites[k] = candidates[radius_from.argmin()]
            width[k] = radius_from.min()
        reached = max(reached, width[k])
    task.run.note("cluster_radius", reached)
    task.offer(sites)


def lb1(task: Task) -> None:
    """At least n - p clients are served by another node, each no cheaper than by its nearest.

    So the optimum is at least the (n - p)-th smallest nearest-neighbour cost. That is what
    Table 4.3 prints; the text's (n - p)-th of all distances is weaker.
    """
    n, matrix = task.costs.shape[0], task.costs.matrix
    if task.p < n:
        others = np.where(np.eye(n, matrix.shape[1], dtype=np.bool_), math.inf, matrix)
        task.run.prove(np.sort(others.min(axis=1))[n - task.p - 1])


def farthest_first(task: Task, start: list[int]) -> tuple[Ints, Ints]:
    """The sites opened, and the clients that asked for them followed by the next to ask."""
    sites: list[int] = []
    clients: list[int] = []
    cost: Floats = np.full(task.costs.shape[0], math.inf)
    while True:
        client = start[len(clients)] if len(clients) < len(start) else int(cost.argmax())
        clients.append(client)
        if len(sites) == task.p:
            break
        row = task.costs.row(client)
        if row.min() >= cost[client] and client == cost.argmax():
            break  # the worst client already has its cheapest site
        own_site = task.same_nodes and row[client] == row.min()
        sites.append(client if own_site else int(row.argmin()))
        cost = np.minimum(cost, task.costs.column(sites[-1]))
        if not task.run.route.has_matrix and len(sites).bit_count() == 1:  # each site takes long
            task.offer_at(np.array(sites), float(cost.max()))
    return np.array(sites, np.int64), np.array(clients, np.int64)


def far_apart_bound(task: Task, clients: Ints) -> tuple[float, ByWeights]:
    """Of any p + 1 clients two share a center, and no site serves two of these below the bound.

    With fewer, the last one cannot be served for less than its cheapest site.
    """
    clients = np.array(list(dict.fromkeys(clients[::-1].tolist())))
    if len(clients) <= task.p:
        return float(task.costs.row(clients[0]).min()), ByWeights.equal(clients[:1])
    cheapest, second = np.full((2, task.costs.shape[1]), math.inf)
    for piece in pieces(len(clients), task.costs.shape[1]):
        for row in task.costs.block(clients[piece], ALL):
            second = np.minimum(second, np.maximum(cheapest, row))
            cheapest = np.minimum(cheapest, row)
    return float(second.min()), ByWeights.equal(clients)


def _bound_from_above_and_below(task: Task) -> Ints:
    matrix = task.costs.matrix
    row, column = divmod(int(matrix.argmax()), matrix.shape[1])
    sites, clients = farthest_first(task, [row, column] if task.same_nodes else [row])
    ub1 = task.offer(sites).max()
    task.run.note("cluster_radius", ub1)

    # LB2 = UB1 / 2 needs the triangle inequality, so it counts only as far as a proof backs it.
    lb2 = matrix.min(where=matrix >= ub1 / 2, initial=ub1)
    bound, refutation = far_apart_bound(task, clients)
    task.run.refute(min(lb2, bound), refutation)
    return sites
