"""With thousands of clients to a center, groups of them have nearly the same LP."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pcbench.arrays import Array, Ints
from pcbench.instances.distances.base import Distances, Points
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.problems.median.sparse.root import Root
from pcbench.problems.median.sparse.tuning import CoarseTuning
from pcbench.problems.median.task import SparseTask
from pcbench.runs.events import Bound, Event, Incumbent
from pcbench.runs.run import Finished

_NODES_PER_CENTER = 20  # of a likeness, at least; with fewer it has too few sites to choose from


def seed_by_contraction(root: Root) -> None:
    """Seed the root; on a large network, with the best sites of a small likeness."""
    task, run = root.task, root.task.run
    if isinstance(task, SparseTask) and isinstance(task.instance.distances, Network):
        from pcbench.nearby.contraction import contracted

        centers = 1 if task.is_location else task.center_count
        if small := contracted(task.instance, run, centers, is_sum=True):
            likeness = Root(SparseTask(small.instance, run.part()))
            with suppress(Finished):
                if likeness.start():
                    likeness.step()
                    likeness.step()
            sites = small.sites[likeness.task.centers[0]]
            if len(sites) and _NODES_PER_CENTER * len(sites) < small.instance.n:
                root.take_sites(sites)
    root.seed()


def start_coarsely(root: Root, time_share: float = 1) -> bool:
    """Give the root sites and prices from groups of the clients. False where it has no prices yet.

    `time_share` is the part of the run's time that is this root's.
    """
    task, run, distances = root.task, root.task.run, root.task.instance.distances
    if not (isinstance(task, SparseTask) and run.route.has_index):
        return False
    if not root.is_seeded and (task.is_location or isinstance(distances, Network)):
        seed_by_contraction(root)  # which also tells about how many centers there will be
    tuning = run.tuned(CoarseTuning())
    tuning = replace(tuning, time_share=time_share * tuning.time_share)
    if isinstance(distances, Network):
        _solve_ever_finer(root, distances, tuning)
        return False
    count = max(tuning.groups_per_center * task.center_count, tuning.least_groups)
    if task.n < tuning.least_group * count:
        return False
    from pcbench.nearby.groups import detours_from, groups_of, middles

    assert isinstance(distances, Points)
    if run.solution is None:
        task.offer([np.arange(root.p)])
    group = groups_of(distances, count, root.rng).of_client
    places = middles(distances, group, task.weights)
    points = replace(distances, clients=places, sites=distances.site_points)
    weights = np.ones(task.n) if task.weights is None else task.weights
    slack = float(weights @ detours_from(distances, places, group))
    coarse = _solved(root, points, np.bincount(group, weights), tuning, slack)
    if not coarse.shares.any():
        return False
    root.start_from(coarse, group)
    return True


def _solve_ever_finer(root: Root, network: Network, tuning: CoarseTuning) -> None:
    """Solve coarse problems with ever more groups, while searches from all clients are too slow.

    The head of each group is its client.
    """
    from pcbench.nearby.groups import groups_of

    task = root.task
    weights = np.ones(task.n) if task.weights is None else task.weights
    count = max(tuning.first_road_groups * task.center_count, tuning.least_road_groups)
    reach = network.node_count / task.center_count
    is_slow = reach > tuning.least_road_reach and task.n * reach > tuning.most_road_pairs
    while is_slow and task.n > tuning.least_group * count:
        heads, group, detours = groups_of(network, count, root.rng)
        counted = weights * np.isfinite(detours)
        slack = float(counted @ np.where(counted > 0, detours, 0))
        only_heads = network.with_only_clients(heads)
        coarse = _solved(root, only_heads, np.bincount(group, counted), tuning, slack)
        if coarse.task.run.solution is not None:
            root.take_sites(coarse.task.centers[0])
        count *= tuning.road_growth


def _solved(
    root: Root, distances: Distances, weights: Array, tuning: CoarseTuning, slack: float
) -> Root:
    """Return the root of a coarse problem, after it has stalled or come within the gap.

    Its solutions are offered to the whole problem. So are its bounds, less the slack, which is the
    weighted sum of the clients' detours: no client is nearer to a site than its head less that.
    """
    task, run = root.task, root.task.run
    gap = tuning.road_gap if isinstance(distances, Network) else tuning.gap
    last_offered = run.upper if root.is_seeded else math.inf

    def pass_on(event: Event) -> None:
        nonlocal last_offered
        if isinstance(event, Bound) and event.value > slack:
            run.prove(min((event.value - slack) * (1 - 1e-9), run.upper * (1 - 1e-6)))
        if isinstance(event, Incumbent) and event.value < (1 - tuning.gain_shown) * last_offered:
            last_offered = event.value
            sites: Ints = np.array(event.solution.centers)
            task.offer([sites if task.is_location else np.setdiff1d(sites, task.open_sites)])

    instance = Instance(
        distances,
        weights=weights.astype(np.float64),
        setup_costs=task.instance.setup_costs,
        open_sites=task.open_sites,
    )
    coarse = Root(SparseTask(instance, run.part(tuning.time_share, watch=pass_on, tolerance=gap)))
    with suppress(Finished):
        if root.is_seeded:
            coarse.take_sites(task.centers[0])
        if coarse.start():
            coarse.until_it_stalls()
    run.checkpoint()
    return coarse
