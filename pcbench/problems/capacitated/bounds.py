"""The bounds of Calik (2013), sections 6.3 and 7.3."""

import math

import numpy as np

from pcbench.arrays import Floats
from pcbench.problems.capacitated.task import Task, Within
from pcbench.problems.center.double_bound import dbr2
from pcbench.problems.center.nested import solve_center
from pcbench.work import note_statistic


def candidate_radii(task: Task) -> Floats:
    """Those from the uncapacitated optimum to the upper bound.

    If the instance has no solution within these, it has none at all.
    """
    run = task.run
    solve_center(task.instance, run.part(bounds_count=True, parameters={"bounds": "quick"}), dbr2)
    run.note("start_lower", run.lower)
    note_statistic("root_bound", run.lower)
    run.checkpoint()
    upper = _largest_sites_by_flow(task) if task.may_split else _single_allocation_bound(task)
    run.note("start_upper", upper)
    run.checkpoint()
    return task.radii(at_most=upper)


def _single_allocation_bound(task: Task) -> float:
    """If any p sites can hold the demand then the p largest can, at whatever distance it takes."""
    if len(task.open_sites) or task.self_assignment:
        return math.inf
    if (task.capacities == task.capacities[0]).all():
        return float(np.sort(task.costs.max(axis=0))[task.p - 1])
    largest = np.argsort(-task.capacities, kind="stable")[: task.p]
    fits = task.demands[:, None] <= task.capacities[largest]
    return float(task.costs[:, largest][fits].max(initial=0))


def _largest_sites_by_flow(task: Task) -> float:
    """The least radius at which the p largest sites can share out the demand."""
    order = np.argsort(-task.capacities, kind="stable")
    largest = np.append(task.open_sites, order[~np.isin(order, task.open_sites)])[: task.p]
    radii = np.unique(task.costs[:, largest])
    low = 0
    high = len(radii)
    while low < high:
        index = (low + high) // 2
        within = Within(task, radii[index])
        sent = within.send(largest)[0] if within.usable[largest].all() else None
        if sent is None:
            low = index + 1
        else:
            task.offer(largest, sent)
            high = index
    return task.run.upper
