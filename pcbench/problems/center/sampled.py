"""What `auto` does first on the sampled route: it narrows the gap until that stalls."""

import math

import numpy as np

from pcbench.arrays import Bools, Ints
from pcbench.nearby.index import Index
from pcbench.problems.center.task import Task
from pcbench.problems.center.working_set import SubsetTuning
from pcbench.refutation import ByWeights
from pcbench.search.sampled.bound import SampledBound
from pcbench.search.sampled.sampling import Sampling
from pcbench.search.sampled.swaps import SampledSearch
from pcbench.search.spreading import spread
from pcbench.search.turns import TurnTuning, take_turns

_GROWTH = 1 / 3  # of the sites in a round of farthest-first: few rounds, and nearly its radius
_FEW_CENTERS = 25  # up to here a proof is in reach whatever the gap, so the turns end sooner


def narrow(task: Task) -> Ints:
    """Returns the clients that were hardest to serve, for the proof to begin with."""
    run, costs = task.run, task.costs
    for sites, cost in spread(costs, task.p, 0, _GROWTH):
        task.offer_at(sites, float(cost.max()))
        run.checkpoint()
    remotest = np.array([costs.cheapest[0].argmax()])
    run.refute(float(costs.row(remotest[0]).min()), ByWeights.equal(remotest))
    run.checkpoint()
    if run.solution is None:
        return remotest
    sampling = Sampling(run, Index(costs), _heavy_enough(task), run.upper)
    searches = [
        SampledSearch(sampling, task.p, run, lambda: task.sites, task.offer_at, thread)
        for thread in range(run.options.threads)
    ]
    proof_clients = min(costs.shape[0], run.tuned(SubsetTuning()).clients_per_center * task.p)
    tuning = run.tuned(TurnTuning(small_gap=1) if task.p <= _FEW_CENTERS else TurnTuning())
    take_turns(
        run, _Bound(task, sampling), searches, lambda: proof_clients * costs.shape[1], tuning
    )
    return searches[0].hardest_clients()


class _Bound(SampledBound):
    """Each round is at the radius where the last weights suggest that the LP needs just p sites."""

    def __init__(self, task: Task, sampling: Sampling) -> None:
        super().__init__(sampling, task.p)
        self._task = task
        self._aim = task.run.upper / 2  # farthest-first is within twice the optimum

    def step(self) -> None:
        task, run = self._task, self._task.run
        limit = min(max(self._aim, math.nextafter(run.lower, math.inf)), run.upper)
        limit = math.ceil(limit) if task.costs.are_whole else limit
        found, heaviest = self.weights_below(limit)
        total = int(found.weights.sum())
        if total > task.p * heaviest:
            run.refute(limit, found)
        # The sites needed fall with about the square of the radius.
        self._aim = limit * float(np.clip(total / max(1, task.p * heaviest), 0.5, 2)) ** 0.5


def _heavy_enough(task: Task) -> Bools:
    """A client far lighter than the worst served ones has very many sites, and seldom matters."""
    if (weights := task.costs.weights) is None:
        return np.ones(task.costs.shape[0], bool)
    cost = task.costs.nearest(task.sites)[0]
    return np.asarray(weights > np.quantile(weights[cost >= 0.6 * cost.max()], 0.1) / 3)
