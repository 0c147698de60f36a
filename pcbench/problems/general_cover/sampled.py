"""What `auto` does first on a large instance: it narrows the gap until that stalls."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from pcbench.arrays import Ints
from pcbench.instances.instance import Instance
from pcbench.nearby.contraction import ContractionTuning, contracted
from pcbench.problems.general_cover.bound import LpBound
from pcbench.problems.general_cover.first_sites import offer_spread_sites
from pcbench.problems.general_cover.pool_search import PoolSearch
from pcbench.problems.general_cover.task import Task, prepare
from pcbench.runs.run import Finished, Run
from pcbench.search.sampled.sampling import Sampling
from pcbench.search.turns import TurnTuning, take_turns

# A proof holds every pair in a solver's model, which takes microseconds and some memory for each.
_TURNS = TurnTuning(bound_share=1, least_gain=0.02, work_per_pair=3000, bytes_per_pair=400)

_FIRST_AIM, _NEXT_AIM = 0.85, 0.97  # of the radius: of farthest-first, and of better sites

ProofSize = tuple[Callable[[], int], TurnTuning]
"""For a proof of another kind: a function that counts its pairs, and when to turn to it."""


def narrow(task: Task, proof: ProofSize | None = None) -> None:
    """Let the search on pools and the LP's bound take turns. Returns if a proof is to follow."""
    first_limit = _start_center(task) if task.problem == "center" else task.limit
    task.run.checkpoint()
    if task.run.solution is None or first_limit == math.inf:
        return
    sampling = Sampling(task.run, task.near.index, np.ones(task.n, bool), first_limit)
    bound = LpBound(task, sampling)
    search = PoolSearch(task, bound.shares, first_limit)
    pairs, tuning = proof or (lambda: int(search.pairs), _TURNS)
    take_turns(task.run, bound, [search], pairs, task.run.tuned(tuning))


def _start_center(task: Task) -> float:
    """Offer first sites, from a small likeness if that pays. Returns the radius to aim at next."""
    small = contracted(task.instance, task.run, task.most_sites, is_sum=False)
    if small is None:
        return _FIRST_AIM * offer_spread_sites(task)
    likeness = Task(small.instance, task.run.part(exempt_centers=False))
    with suppress(Finished):
        if (limit := _FIRST_AIM * offer_spread_sites(likeness)) < math.inf:
            search = PoolSearch(likeness, lambda: np.zeros(likeness.m), limit)
            while search.work < task.run.tuned(ContractionTuning()).work:
                search.whole_epoch()
    radius = task.offer(small.sites[likeness.sites])
    return _NEXT_AIM * radius if radius < math.inf else _FIRST_AIM * offer_spread_sites(task)


def improved_center(instance: Instance, run: Run, sites: Ints) -> Ints:
    """Return better sites for a plain center problem, from as many epochs as gain much."""
    task = Task(instance, run)
    search = PoolSearch(task, lambda: np.zeros(task.m), _FIRST_AIM * task.offer(sites))
    before = math.inf
    while task.best < _NEXT_AIM * before:
        before = task.best
        search.whole_epoch()
    return np.setdiff1d(task.sites, task.open_sites)


def narrow_plain(instance: Instance, run: Run, proof: ProofSize | None = None) -> Ints:
    """Run `narrow` on a plain cover or max-cover, and return the best sites but the open ones."""
    task = prepare(instance, run)
    narrow(task, proof)
    return np.setdiff1d(task.sites, task.open_sites)
