"""What a maximal covering algorithm is given: a p-median problem, in which a client pays nothing
within the radius and its demand beyond it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.instances.instance import Instance
from pcbench.nearby.costs import Costs
from pcbench.nearby.lists import CostLists
from pcbench.nearby.neighbours import Limits, Neighbours
from pcbench.problems.cover.requirements import beyond_every_site
from pcbench.problems.median import task as median
from pcbench.runs.events import Solution
from pcbench.runs.resolution import Resolution
from pcbench.runs.run import Run


class _Coverage(Neighbours):
    pays_distances = False

    def __init__(self, task: "Task", demands: Floats) -> None:
        super().__init__(task.costs, task.run.checkpoint)
        self._radius, self._demands = task.radius, demands
        self.ceilings = demands * (task.costs.at_open_sites > task.radius)

    def paid_for(self, costs: Floats) -> Floats:
        return self._demands * (costs > self._radius)

    def in_pieces(
        self, limits: Limits, sites: Ints, clients: Ints | None = None, all_are_kept: bool = False
    ) -> Iterator[tuple[slice, CostLists]]:
        would_pay = np.minimum(limits, self.ceilings) > 0
        radii = np.where(would_pay, math.nextafter(self._radius, math.inf), 0)
        for piece, lists in super().in_pieces(radii, sites, clients, all_are_kept):
            yield piece, lists._replace(value=np.zeros(len(lists.value)))


class Task(median.Task):
    has_short_lists = True

    def __init__(self, instance: Instance, run: Run) -> None:
        assert run.options.radius is not None
        super().__init__(instance, run)
        self.radius = run.options.radius
        self.costs = Costs(instance, run.route, instance.open_sites)
        self._demands = np.ones(self.n) if instance.demands is None else instance.demands
        demands, self.scale, exact_below, is_whole = median.in_whole_units(self._demands, self.n)
        self.weights = demands
        self._near = _Coverage(self, demands)
        largest = float(self._demands.max())
        least = float(demands.min(where=demands > 0, initial=math.inf))
        self.resolution = Resolution(
            exact_below, is_whole, 1e-14 * (self.n + self.m), largest, least
        )

    def neighbours(self) -> Neighbours:
        return self._near

    def offer(self, centers: Sequence[Ints]) -> None:
        chosen = sorted({*centers[0].tolist(), *self.open_sites}) or [0]
        left = self._near.nearest(np.array(chosen))[0]
        if (value := math.fsum(left.tolist())) < self.best:
            self.best = value
            self.centers = list(centers)
            true_value = math.fsum(self._demands[left > 0].tolist())
            self.run.offer(true_value, Solution(tuple(chosen)), is_better=True)


def prepare(instance: Instance, run: Run) -> Task:
    task = Task(instance, run)
    if stranded := beyond_every_site(instance, task.costs, task.radius):
        run.remark(stranded)
    task.end_if_all_are_open()
    return task
