"""With thousands of clients to a center, groups of them have nearly the same LP."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from pcbench.instances.distances.base import Points
from pcbench.instances.instance import Instance
from pcbench.problems.median.sparse.root import Root
from pcbench.problems.median.sparse.tuning import CoarseTuning
from pcbench.problems.median.task import SparseTask
from pcbench.runs.events import Event, Incumbent
from pcbench.runs.run import Finished


def start_coarsely(root: Root) -> bool:
    """False where that does not pay. The coarse problem's own bounds prove nothing here."""
    task, run, points = root.task, root.task.run, root.task.instance.distances
    tuning = run.tuned(CoarseTuning())
    count = max(tuning.groups_per_center * root.p, tuning.least_groups)
    if not (isinstance(task, SparseTask) and isinstance(points, Points) and run.route.has_index):
        return False
    if task.n < tuning.least_group * count:
        return False
    from pcbench.nearby.groups import groups_of, middles

    def offer_here(event: Event) -> None:
        if isinstance(event, Incumbent) and event.value < (1 - tuning.gain_shown) * run.upper:
            task.offer([np.setdiff1d(event.solution.centers, task.open_sites)])

    task.offer([np.arange(root.p)])
    group = groups_of(points, count, root.rng).of_client
    places = middles(points, group, task.weights)
    instance = Instance(
        replace(points, clients=places, sites=points.site_points),
        weights=np.bincount(group, task.weights).astype(np.float64),
        open_sites=task.open_sites,
    )
    part = run.part(tuning.time_share, watch=offer_here, tolerance=tuning.gap)
    coarse = Root(SparseTask(instance, part))
    with suppress(Finished):
        if coarse.start():
            coarse.until_it_stalls()
    run.checkpoint()
    if not coarse.shares.any():
        return False
    root.start_from(coarse, group)
    return True
