"""With hundreds of clients to a center, a solution is sought for groups of them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pcbench.arrays import Ints
from pcbench.instances.distances.base import Points
from pcbench.instances.instance import Instance
from pcbench.problems.capacitated.sparse.fill_bound import raise_by_fills
from pcbench.problems.capacitated.sparse.packer import Packer
from pcbench.problems.capacitated.task import Task
from pcbench.runs.events import Event, Incumbent, Shares
from pcbench.runs.run import Finished


def search_coarsely(packer: Packer, search: Callable[[Task], None]) -> None:
    """Each group goes whole to one center. The coarse problem's bounds prove nothing here."""
    task, tuning, points = packer.task, packer.tuning, packer.task.instance.distances
    count = max(tuning.groups_per_center * task.p, tuning.least_groups)
    is_possible = (
        isinstance(points, Points) and task.run.route.has_index and not task.self_assignment
    )
    if not is_possible or task.shape[0] < tuning.least_group * count:
        return
    assert isinstance(points, Points)
    from pcbench.nearby.groups import groups_of, middles

    group = groups_of(points, count, packer.rng).of_client
    group = _small_enough(group, task, tuning.groups_per_load)
    coarse = replace(points, clients=middles(points, group, None), sites=points.site_points)
    sites = np.union1d(coarse.nearest(np.arange(task.shape[1]))[1], packer.sites)
    weights = None
    if task.instance.weights is not None:
        np.maximum.at(weights := np.zeros(group.max() + 1), group, task.instance.weights)
    instance = Instance(
        replace(coarse, sites=points.site_points[sites]),
        weights=weights,
        demands=np.bincount(group, task.true_demands).astype(np.float64),
        capacities=task.true_capacities[sites].astype(np.float64),
        open_sites=tuple(np.searchsorted(sites, task.open_sites).tolist()),
    )

    def offer_here(event: Event) -> None:
        if isinstance(event, Incumbent) and isinstance(event.solution.assignment, Shares):
            served_by = sites[event.solution.assignment.columns[1]][group]
            if (
                np.bincount(served_by, task.true_demands, task.shape[1]) <= task.true_capacities
            ).all():
                packer.adopt(served_by[packer.client])

    raise_by_fills(task, packer.near.index, tuning.fill_reach * task.run.lower)
    part = task.run.part(tuning.coarse_share, watch=offer_here, allocation="single")
    with suppress(Finished):
        search(Task(instance, part))


def _small_enough(group: Ints, task: Task, groups_per_load: int) -> Ints:
    """A group with much demand would be hard to pack, so it is cut up."""
    most = max(np.sort(task.true_capacities)[-task.p :].min() // groups_per_load, 1)
    order = np.argsort(group, kind="stable")
    before = np.cumsum(task.true_demands[order]) - task.true_demands[order]
    piece = (before - before[np.searchsorted(group[order], group[order])]) // most
    is_new = np.append(False, (np.diff(group[order]) != 0) | (np.diff(piece) != 0))
    smaller = np.empty_like(group)
    smaller[order] = np.cumsum(is_new)
    return smaller
