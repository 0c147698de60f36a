"""`auto` for several types of facility. On a large instance it first solves each type alone."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pcbench.arrays import Bools, Ints
from pcbench.instances.instance import Instance
from pcbench.nearby.lists import sort_rows
from pcbench.nearby.neighbours import Neighbours
from pcbench.problems.median.dense import dense
from pcbench.problems.median.task import (
    DenseTask,
    LargeTypes,
    SparseTask,
    dense_task_fits,
    is_location,
)
from pcbench.runs.events import Bound, Event, Solution
from pcbench.runs.run import Finished, Run


def auto(task: DenseTask | LargeTypes) -> None:
    """Solve the model of `mip` by the dense method.

    Off the dense route each type is first solved as if it were the only one. The types' bounds add
    up, and where two want the same site, one moves to a site nearby.
    """
    if isinstance(task, DenseTask):
        dense(task)
        return
    instance, run = task
    types = _Types(instance, run)
    if types.start():
        types.until_they_stall()
        if is_location(run):
            types.solve_on_the_free_sites()
        while not dense_task_fits(instance, run):
            if not types.until_they_stall():
                return
    elif not dense_task_fits(instance, run):
        return
    whole = DenseTask(instance, run)
    if run.solution is not None:
        whole.offer([np.array(sites) for sites in run.solution.centers])
    dense(whole)


class _Types:
    """Each type's own problem, in a part of the run."""

    def __init__(self, instance: Instance, run: Run) -> None:
        from pcbench.problems.median.sparse.root import Root

        self._run = run
        problem = "simple-location" if is_location(run) else "median"
        self._by_type = by_type = instance.by_type(len(run.options.p or [None]))
        limits = run.options.p or [None] * len(by_type)
        self._roots = [
            Root(SparseTask(own, run.part(watch=self._take, problem=problem, p=p)))
            for own, p in zip(by_type, limits, strict=True)
        ]
        self._neighbours = [Neighbours(root.near.costs, run.checkpoint) for root in self._roots]
        self._sum_shown = math.inf

    def start(self) -> bool:
        """Find first sites and prices for each type. False if some type has no solution so far."""
        from pcbench.problems.median.sparse.coarse import seed_by_contraction, start_coarsely
        from pcbench.problems.median.sparse.root import Root

        for first_step in seed_by_contraction, Root.recenter:
            for root in self._roots:
                with suppress(Finished):
                    first_step(root)
            self._offer()
        for number, root in enumerate(self._roots):
            with suppress(Finished):
                if not (start_coarsely(root, 1 / (len(self._roots) - number)) or root.start()):
                    return False
            self._offer()
            self._run.checkpoint()
        return True

    def until_they_stall(self) -> bool:
        """Give each type a round in turn, and at least one. False if all were solved already."""
        roots = [root for root in self._roots if not root.task.run.finished]
        if not roots:
            return False
        while roots:
            for root in roots:
                with suppress(Finished):
                    root.step()
                self._offer()
                self._run.checkpoint()
            roots = [root for root in roots if not (root.has_stalled or root.task.run.finished)]
        return True

    def solve_on_the_free_sites(self) -> None:
        """Solve each later type again, with the sites of the types before it priced out.

        With setup costs all types want the same cheap sites, so to step aside is not enough.
        """
        from pcbench.problems.median.sparse.root import Root

        first, *later = self._roots
        chosen = [first.task.centers[0]]
        for own, root in zip(self._by_type[1:], later, strict=True):
            setup_costs = root.task.fixed_costs.copy()
            setup_costs[np.concatenate(chosen)] += np.ceil(root.task.run.upper)
            part = self._run.part(problem="simple-location", p=None)
            again = Root(SparseTask(replace(own, setup_costs=setup_costs), part))
            with suppress(Finished):
                again.task.offer(root.task.centers)
                if again.start():
                    while not again.has_stalled:
                        again.step()
            chosen.append(again.task.centers[0])
            self._offer_sites(
                chosen + [each.task.centers[0] for each in self._roots[len(chosen) :]]
            )
            self._run.checkpoint()

    def _take(self, event: Event) -> None:
        """Add the types' bounds up whenever one rises."""
        parts = [root.task.run for root in self._roots]
        if isinstance(event, Bound):
            bound = math.fsum(part.lower for part in parts)
            is_exact = all(root.task.resolution.is_whole for root in self._roots) and bound < 2**53
            self._run.prove(bound if is_exact else bound * (1 - 1e-15))

    def _offer(self) -> None:
        """Offer the types' best sites, if those have changed."""
        total = sum(root.task.run.upper for root in self._roots)
        if total < self._sum_shown:
            self._sum_shown = total
            self._offer_sites([root.task.centers[0] for root in self._roots])

    def _offer_sites(self, wanted: list[Ints]) -> None:
        """Offer the sites that each type wants. A type steps aside for those before it."""
        is_taken = np.zeros(self._roots[0].task.m, bool)
        centers, terms = [], []
        for root, near, own in zip(self._roots, self._neighbours, wanted, strict=True):
            sites = _moved_aside(near, own, is_taken)
            if not len(sites):
                return
            is_taken[sites] = True
            centers.append(tuple(sorted(sites.tolist())))
            terms += near.nearest(sites)[0].tolist() + root.task.fixed_costs[sites].tolist()
        self._run.offer(math.fsum(terms), Solution(tuple(centers)))


def _moved_aside(near: Neighbours, sites: Ints, is_taken: Bools) -> Ints:
    """Return the sites, with each that is taken moved to a free one near its best client."""
    if not is_taken[sites].any():
        return sites
    paid, center = near.nearest(sites)
    best_served = np.lexsort((paid, center))
    used, firsts = np.unique(center[best_served], return_index=True)
    clients = best_served[firsts][is_taken[sites[used]]]
    limits = (np.bincount(center, paid) / np.maximum(np.bincount(center), 1))[center]
    is_free = ~is_taken
    is_free[sites] = False
    free = np.flatnonzero(is_free)
    lists = near.below(np.nextafter(limits + paid, np.inf), free, clients)
    sort_rows(lists)
    moved = free[lists.indices[lists.start[:-1][lists.sizes > 0]]]
    moved = np.union1d(sites[~is_taken[sites]], moved)
    return moved if len(moved) else free[:1]
