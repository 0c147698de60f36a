"""pcbench's own exact method for the capacitated p-center problem."""

import math

from pcbench.arrays import Floats, Ints
from pcbench.cover.answer import Verdict
from pcbench.problems.capacitated.attempt import Oracle
from pcbench.problems.capacitated.sparse.coarse import search_coarsely
from pcbench.problems.capacitated.sparse.location import LocationAllocation
from pcbench.problems.capacitated.sparse.packer import Packer
from pcbench.problems.capacitated.task import Task
from pcbench.problems.center import auto as center
from pcbench.problems.center.nested import solve_center
from pcbench.runs.options import BUILT_IN
from pcbench.runs.route import Route
from pcbench.search.descent import QUICK_EFFORT, Descent


def auto(task: Task) -> None:
    """The model is CP2 at each radius. A greedy solution comes first, then the uncapacitated bound.

    At each radius an ejection search looks for a solution, and knapsack weights for a refutation.
    What they leave goes to the solver: as a choice among whole loads where those are few, and else
    as a choice of centers under flow cuts.
    """
    oracle = _start(task, by_location=task.run.route is not Route.DENSE)
    search_coarsely(oracle.packer, _search)
    _widen(oracle)
    Descent(task.run, oracle).go()


def _search(task: Task) -> None:
    oracle = _start(task)
    oracle.can_prove = False
    _widen(oracle)
    Descent(task.run, oracle).go(oracle.tuning.coarse_patience)


def _start(task: Task, by_location: bool = False) -> Oracle:
    """With a first solution, and the bound and the centers of the problem without capacities."""
    run, oracle = task.run, Oracle(task)
    tuning = oracle.tuning
    location = _first_location(oracle.packer) if by_location and not task.self_assignment else None
    if run.solution is None:
        oracle.packer.offer_at_once()
    least = min(tuning.short_run_share * run.remaining, tuning.least_plain_seconds)
    seconds = min(max(tuning.plain_share * run.remaining, least), tuning.plain_seconds)
    part = run.part(bounds_count=True, solver=BUILT_IN, time_limit=max(seconds, 1e-9))
    plain = solve_center(task.instance, part, center.auto)
    run.checkpoint()
    if plain.solution is not None:
        oracle.memory.centers = list(plain.solution.centers)
        oracle.plain_radius = plain.upper
    for power in tuning.location_powers:
        run.checkpoint()
        if location is not None:
            location.step(power)
    return oracle


def _first_location(packer: Packer) -> LocationAllocation:
    """Offer the start and one round of location and allocation, and return that search."""
    task = packer.task

    def offer(served_by: Ints, paid: Floats) -> None:
        if paid.max() < task.run.upper:
            packer.adopt(served_by[packer.client], paid[packer.client])

    amounts = task.true_demands, task.true_capacities
    location = LocationAllocation(task.plain_costs, *amounts, task.open_sites, packer.rng, offer)
    location.start(task.instance, task.run, power := packer.tuning.location_powers[0])
    location.step(power)
    return location


def _widen(oracle: Oracle) -> None:
    """From below, as the lists are shortest there; and the bound is often the optimum."""
    run, tuning = oracle.task.run, oracle.tuning
    value = max(run.lower, oracle.plain_radius)
    for _ in range(tuning.most_widenings):
        limit = oracle.first_limit_from(math.nextafter(value, math.inf))
        if limit >= run.upper or oracle.attempt(limit).play(QUICK_EFFORT) is Verdict.YES:
            break
        value = tuning.widening * limit
