"""Any assignment within the radius is as good as another to an algorithm, but not to a planner."""

from contextlib import suppress

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.nearby.costs import Costs
from pcbench.nearby.lists import CostLists, sort_rows
from pcbench.nearby.neighbours import Neighbours
from pcbench.problems.capacitated.evaluate import evaluate, links_within_capacity
from pcbench.problems.capacitated.sparse.allocation import move_nearer
from pcbench.runs.evaluation import Links, within
from pcbench.runs.events import Shares, Solution
from pcbench.runs.options import Options
from pcbench.runs.route import Route
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model
from pcbench.solvers.tuning import Settings

_MOST_PAIRS = 20_000  # for the solver; with more it seldom gains in its time
_SOLVER_SECONDS = 2.0


def least_travel(instance: Instance, options: Options, solution: Solution) -> Solution:
    """For the same centers and radius, the least sum of demand times distance that a solver finds
    in two seconds; and then nobody can move to a nearer center with room.

    If that would lower the radius, a farthest client stays where it was: what happens outside the
    clock must not change an algorithm's result.
    """
    radius = evaluate(instance, options, solution)
    given = links_within_capacity(instance, options, solution)
    centers = np.array(sorted(solution.centers))
    choices = _choices(instance, centers, radius)
    is_fixed = np.zeros(instance.n, bool)
    is_fixed[centers if options.self_assignment else []] = True
    for _ in range(2):
        with suppress(WrongSolution):  # by a solver's tolerance
            found = _improved(instance, options, centers, choices, given, is_fixed)
            better = Solution(solution.centers, Shares(found))
            if evaluate(instance, options, better) == radius:
                return better
        is_fixed[(given.farthest(instance) * _weights(instance)).argmax()] = True
    return solution


def _weights(instance: Instance) -> Floats:
    return np.ones(instance.n) if instance.weights is None else instance.weights


def _choices(instance: Instance, centers: Ints, radius: float) -> CostLists:
    """Each client's centers within the radius, the nearest first, with their plain distances."""
    weights, route = _weights(instance), Route.ROWS
    limits = np.divide(radius, weights, out=np.full(instance.n, np.inf), where=weights > 0)
    if instance.distances.can_be_indexed and instance.n * len(centers) > 100 * _MOST_PAIRS:
        route = Route.INDEX
    near = Neighbours(Costs(Instance(instance.distances), route))
    lists = near.below(np.nextafter(limits * (1 + 1e-9), np.inf), centers)
    lists = lists.where(within(weights[lists.rows], lists.value, radius))
    sort_rows(lists)
    return lists


def _improved(
    instance: Instance,
    options: Options,
    centers: Ints,
    choices: CostLists,
    given: Links,
    is_fixed: Bools,
) -> Links:
    assert instance.demands is not None and instance.capacities is not None
    demands, capacities = instance.demands, instance.capacities[centers]

    def moved(links: Links) -> Links:
        center = np.searchsorted(centers, links.site)
        amounts = demands[links.client] * links.share
        room = capacities - np.bincount(center, amounts, len(centers))
        move_nearer(
            choices, np.where(is_fixed[links.client], -1, links.client), center, amounts, room
        )
        pairs, pair = np.unique(links.client * len(centers) + center, return_inverse=True)
        client, center = np.divmod(pairs, len(centers))
        return Links(client, centers[center], np.minimum(np.bincount(pair, links.share), 1))

    def travel(links: Links) -> float:
        distances = instance.distances.between(links.client, links.site)
        return float(distances @ (demands[links.client] * links.share))

    best = moved(given)
    is_least = travel(best) <= demands @ choices.value[choices.start[:-1]] * (1 + 1e-12)
    if not is_least and len(choices.value) <= _MOST_PAIRS:
        may_split = options.allocation == "multiple"
        if solved := _by_solver(choices, centers, demands, capacities, given, is_fixed, may_split):
            best = min(best, moved(solved), key=travel)
    return best


def _by_solver(
    choices: CostLists,
    centers: Ints,
    demands: Floats,
    capacities: Floats,
    given: Links,
    is_fixed: Bools,
    may_split: bool,
) -> Links | None:
    """min sum q_i d_ij x_ij, where each client's x sums to 1 and no center is overloaded."""
    client, center = choices.rows, choices.indices.astype(np.int64)
    was = dict(
        zip(zip(given.client.tolist(), given.site.tolist(), strict=True), given.share, strict=True)
    )
    least = np.zeros(len(client))
    for pair in np.flatnonzero(is_fixed[client]):
        least[pair] = was.get((client[pair], centers[center[pair]]), 0)
    costs = demands[client] * choices.value
    model = Model()
    x = model.add_variables(
        len(client), cost=1e4 * costs / costs.max(), lower=least, integer=not may_split
    )
    model.add_rows(len(demands), (client, x, 1), lower=1, upper=1)
    unit = demands.mean()
    model.add_rows(len(centers), (center, x, demands[client] / unit), upper=capacities / unit)
    outcome = solve(model, Settings("glop" if may_split else "scip", _SOLVER_SECONDS))
    if outcome.values is None:
        return None
    used = outcome.values > (1e-12 if may_split else 0.5)
    shares = outcome.values[used] / np.bincount(client[used], outcome.values[used])[client[used]]
    return Links(client[used], centers[center[used]], shares)
