"""Lower bounds from the LP of a sample's cover. What a sample needs, all the clients need."""

import math
from dataclasses import dataclass

import numpy as np

from pcbench.arrays import Ints
from pcbench.cover.sparse.first_order import FirstOrder, FirstOrderTuning
from pcbench.refutation import ByWeights
from pcbench.runs.run import Run
from pcbench.search.sampled.sampling import Sampling

_WORK_PER_ROUND = 10**6


@dataclass(frozen=True)
class BoundTuning:
    new_per_center: float = 40  # clients drawn in the first round: enough to outline each disc
    growth: float = 1.4  # of that number from round to round
    most_new: int = 30_000  # clients; more would hardly be moved in one round's steps
    newcomers: float = 0.2  # of a sample that is too large: the share that is kept by chance


class SampledBound:
    """Each round keeps the clients that have a dual, and draws some of the others."""

    def __init__(
        self, sampling: Sampling, centers: int, steps: FirstOrderTuning | None = None
    ) -> None:
        run = sampling.run
        self._sampling = sampling
        self._tuning = run.tuned(BoundTuning())
        self._lp = FirstOrder(sampling.costs.shape, run.tuned(steps or FirstOrderTuning()))
        self._rng = np.random.default_rng(run.options.seed)
        self._new_clients = self._tuning.new_per_center * centers

    @property
    def work(self) -> int:
        return self._lp.work

    def weights_below(self, limit: float) -> tuple[ByWeights, int]:
        """Weights on clients, and the most of them that one site serves for less than the limit."""
        clients = self._next_sample(limit)
        spans, work = self._sampling.index.perhaps_below(clients, limit)
        self._lp.work += work + _WORK_PER_ROUND
        if not len(clients) or not spans.is_reached.all():
            return ByWeights.equal(clients[~spans.is_reached][:1]), 0
        weights, heaviest = self._lp.round(clients, spans)
        return ByWeights(clients[weights > 0], weights[weights > 0]), heaviest

    def _next_sample(self, limit: float) -> Ints:
        sampling, tuning, duals = self._sampling, self._tuning, self._lp.y
        chosen = (duals > 0) | sampling.draw(self._new_clients, self._rng)
        grown = min(tuning.growth * self._new_clients, tuning.most_new)
        self._new_clients = max(self._new_clients, grown)
        clients = sampling.costs.unserved(sampling.index.in_order(chosen), limit)
        share = sampling.tuning.most_entries / max(1, sampling.index.entries(clients, limit))
        if share >= 1:
            return clients
        luck = self._rng.random(len(clients))
        rank = duals[clients] + (luck < tuning.newcomers * share) + 1e-9 * luck
        return np.asarray(clients[np.sort(np.argsort(-rank)[: int(share * len(clients)) + 1])])


class AimedRadius:
    """The radius at which a bound on a center problem next tries its LP."""

    def __init__(self, run: Run, are_whole: bool) -> None:
        self._run, self._are_whole = run, are_whole
        self._aim = run.upper / 2  # farthest-first is within twice the optimum

    def next_limit(self) -> float:
        run = self._run
        limit = min(max(self._aim, math.nextafter(run.lower, math.inf)), run.upper)
        return math.ceil(limit) if self._are_whole else limit

    def learn(self, limit: float, sites_needed: float, p: int) -> None:
        """Aim where just p sites would be needed: they fall with about the square of the radius."""
        self._aim = limit * float(np.clip(sites_needed / p, 0.5, 2)) ** 0.5
