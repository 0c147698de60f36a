"""What `auto` does first on the sampled route: it narrows the gap until that stalls."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from pcbench.arrays import Bools, Ints
from pcbench.instances.distances.network import Network
from pcbench.nearby.contraction import ContractionTuning, contracted
from pcbench.nearby.index import Index
from pcbench.problems.center.task import Task
from pcbench.problems.center.working_set import SubsetTuning
from pcbench.refutation import ByWeights
from pcbench.runs.run import Finished
from pcbench.search.sampled.bound import AimedRadius, SampledBound
from pcbench.search.sampled.sampling import Sampling
from pcbench.search.sampled.swaps import SampledSearch, SearchTuning
from pcbench.search.spreading import farthest_first
from pcbench.search.turns import TurnTuning, take_turns

_SLOW_ENTRIES = 10**7  # nodes that the searches of a network reach: about a second's work
_FEW_CENTERS = 25  # up to here a proof is in reach whatever the gap, so the turns end sooner
_ROOT_GAP_IN_REACH = 3  # centers between the LP and the budget; past it a proof takes weeks
_WIDEST_NEAR_GAP = 0.05  # relative; a run that is cut short in its proof keeps about this gap


def narrow(task: Task) -> Ints:
    """Returns the clients that were hardest to serve, for the proof to begin with."""
    run, costs = task.run, task.costs
    if isinstance(costs.distances, Network) and (
        small := contracted(task.instance, run, task.p, is_sum=False)
    ):
        task.offer(small.sites[_quick_sites(Task(small.instance, run.part(proof=False)))])
    if run.solution is None:
        _offer_spread_sites(task)
    remotest = np.array([costs.cheapest[0].argmax()])
    run.refute(float(costs.row(remotest[0]).min()), ByWeights.equal(remotest))
    run.checkpoint()
    if run.solution is None:
        return remotest
    index = Index(costs)
    if _has_slow_samples(task, index):
        from pcbench.problems.general_cover.sampled import improved_center

        task.sites = improved_center(task.instance, run, task.sites)
    sampling = Sampling(run, index, _heavy_enough(task), run.upper)
    searches = [
        SampledSearch(sampling, task.p, run, lambda: task.sites, task.offer_at, thread)
        for thread in range(run.options.threads)
    ]
    proof_clients = min(costs.shape[0], run.tuned(SubsetTuning()).clients_per_center * task.p)
    # The sites that a cover needs fall with about the square of its radius.
    tuning = TurnTuning(near_gap=min(_ROOT_GAP_IN_REACH / (2 * task.p), _WIDEST_NEAR_GAP))
    tuning = run.tuned(replace(tuning, small_gap=1) if task.p <= _FEW_CENTERS else tuning)
    take_turns(
        run, _Bound(task, sampling), searches, lambda: proof_clients * costs.shape[1], tuning
    )
    return searches[0].hardest_clients()


def _has_slow_samples(task: Task, index: Index) -> bool:
    """Return whether the searches of a network from a first sample of clients would take seconds.

    Those from a pool of sites take far less.
    """
    n, count = task.costs.shape[0], task.run.tuned(SearchTuning()).first_clients * task.p
    if not isinstance(task.costs.distances, Network):
        return False
    return index.entries(np.arange(n), task.run.upper) * min(1, count / n) > _SLOW_ENTRIES


def _offer_spread_sites(task: Task) -> None:
    for sites, cost in farthest_first(task.costs, task.p):
        task.offer_at(sites, float(cost.max()))
        task.run.checkpoint()


def _quick_sites(task: Task) -> Ints:
    """Return the best sites of a short search."""
    run = task.run
    with suppress(Finished):
        _offer_spread_sites(task)
        if run.solution is not None:
            sampling = Sampling(run, Index(task.costs), _heavy_enough(task), run.upper)
            search = SampledSearch(sampling, task.p, run, lambda: task.sites, task.offer_at, 0)
            while search.work < run.tuned(ContractionTuning()).work and not run.finished:
                search.step()
    return task.sites if len(task.sites) else np.arange(1)


class _Bound(SampledBound):
    """Each round is at the radius where the last weights suggest that the LP needs just p sites."""

    def __init__(self, task: Task, sampling: Sampling) -> None:
        super().__init__(sampling, task.p)
        self._task = task
        self._aim = AimedRadius(task.run, task.costs.are_whole)

    def step(self) -> None:
        task, limit = self._task, self._aim.next_limit()
        found, heaviest = self.weights_below(limit)
        total = int(found.weights.sum())
        if total > task.p * heaviest:
            task.run.refute(limit, found)
        self._aim.learn(limit, total / max(1, heaviest), task.p)


def _heavy_enough(task: Task) -> Bools:
    """A client far lighter than the worst served ones has very many sites, and seldom matters."""
    if (weights := task.costs.weights) is None:
        return np.ones(task.costs.shape[0], bool)
    cost = task.costs.nearest(task.sites)[0]
    return np.asarray(weights > np.quantile(weights[cost >= 0.6 * cost.max()], 0.1) / 3)
