"""The sites that are in some cover by p centers. At the least radius they are few."""

import math
from contextlib import suppress

import numpy as np

from pcbench.arrays import Bits, Bools, Ints
from pcbench.cover.answer import Verdict
from pcbench.cover.bits import members, pack
from pcbench.cover.portfolio import Portfolio
from pcbench.cover.reduce import reduce_bits
from pcbench.instances.instance import Instance
from pcbench.problems.cover.task import Task
from pcbench.problems.cover.working_set import WorkingSet
from pcbench.runs.run import Finished, Run
from pcbench.search.attempt import strategy_for

_IDLE_MOVES_PER_CENTER = 6


def usable_sites(instance: Instance, known: Ints, run: Run) -> tuple[Bools, bool]:
    """For the run's radius, and as many centers as are `known`. It asks for a cover with a site
    that has not been in one yet, until there is none. Returns also whether it got that far."""
    task, usable = Task(instance, run), np.isin(np.arange(instance.site_count), known)
    sites = np.setdiff1d(known, instance.open_sites)
    budget, strategy = len(sites), strategy_for(run)
    if not budget or not len(task.clients):
        return usable | bool(budget), True
    with suppress(Finished):
        working = WorkingSet(task)
        while True:
            run.checkpoint()
            if not len(working.submit(sites, len(sites))):
                _walk(working.subset.bits, sites, budget, usable, working.rng)
            if usable.all():
                return usable, True
            bits = np.vstack([working.subset.bits, pack(~usable[None])])
            reduced = reduce_bits(bits, task.m)
            answer = Portfolio.starting_at(sites, bits, reduced, budget, strategy).play(math.inf)
            if answer.sites is None:
                return usable, answer.verdict is Verdict.NO
            sites = np.unique(reduced.with_forced(answer.sites))
    return usable, False


def _walk(bits: Bits, sites: Ints, budget: int, usable: Bools, rng: np.random.Generator) -> None:
    """Mark every site that could stand in for a center, and go on from one of them."""
    usable[sites] = True
    sites, idle = sites.copy(), 0

    def reached_by(site: int) -> Ints:
        return ((bits[:, site >> 6] >> np.uint64(site & 63)) & np.uint64(1)).astype(np.int64)

    times = sum(map(reached_by, sites.tolist()))
    while idle < _IDLE_MOVES_PER_CENTER * budget:
        slot = rng.integers(len(sites))
        times -= reached_by(int(sites[slot]))
        if len(sites) < budget or np.all(times):
            usable[:] = True
            return
        others = members(np.bitwise_and.reduce(bits[times == 0]))
        idle = idle + 1 if usable[others].all() else 0
        usable[others], sites[slot] = True, rng.choice(others)
        times += reached_by(int(sites[slot]))
