"""What a robust algorithm is given.

Under the model `shared`, an assignment is worth its largest nominal cost w_i d_ij, plus the sum of
the gamma largest q_j, where q_j is the largest extra cost delta_i d_ij among center j's clients.
Under `per-client`, the extra cost is folded into the nominal one, and nothing else is left.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import bdtrc

from pcbench.arrays import Floats, Ints
from pcbench.decimals import as_written, decimal_scale
from pcbench.instances.instance import Instance
from pcbench.nearby.costs import Costs
from pcbench.runs.events import Bound, Event, Incumbent, Share, Solution
from pcbench.runs.resolution import PAST_EXACT, Resolution, least_difference
from pcbench.runs.route import Route
from pcbench.runs.run import Run
from pcbench.search.reachability import out_of_reach

_NEXT_SHOWN = 0.7  # of a center problem's radius: valuing each smaller gain would take too long


def violation_probability(n: int, gamma: float) -> float:
    """Bertsimas and Sim's bound B(n, gamma), for n independent and symmetric deviations."""
    whole, part = divmod((min(gamma, n) + n) / 2, 1)
    from_whole, above_whole = (float(bdtrc(int(k), n, 0.5)) for k in (whole - 1, whole))
    return (1 - part) * from_whole + part * above_whole


class Task:
    def __init__(self, instance: Instance, run: Run) -> None:
        options, deviations = run.options, instance.deviations
        assert deviations is not None and options.gamma is not None
        self.run, self.p = run, min(options.p, instance.site_count)
        self.weights: Floats = np.ones(instance.n) if instance.weights is None else instance.weights
        self.deviations = deviations
        self.gamma = float(min(options.gamma, self.p))
        weights = self.weights
        if options.robust_model == "per-client":
            weights, self.gamma = weights + min(options.gamma, 1) * deviations, 0.0
        self.instance = replace(instance, weights=weights)
        """With the weights of the nominal costs."""
        self._next_plain = math.inf
        self.open_sites = np.array(instance.open_sites, np.int64)
        self.counts: Floats = np.clip(self.gamma - np.arange(self.p), 0, 1)
        """How far the largest q counts, the second largest, and so on."""

    @cached_property
    def nominal(self) -> Floats:
        return Costs(self.instance, Route.DENSE).matrix

    @cached_property
    def extra(self) -> Floats:
        return Costs(replace(self.instance, weights=self.deviations), Route.DENSE).matrix

    @cached_property
    def resolution(self) -> Resolution:
        return _resolution([self.nominal, self.extra][: 1 + bool(self.gamma)], self.gamma)

    @property
    def cutoff(self) -> float:
        """Where a lower bound exceeds this, nothing beats the incumbent."""
        upper = self.run.upper
        return upper if upper == math.inf else self.resolution.cutoff(upper)

    def prove(self, bound: float) -> None:
        run = self.run
        if bound > self.cutoff:
            if self.resolution.decides(run.upper):
                run.prove(run.upper)
                return
            run.doubt(PAST_EXACT)
        run.prove(self.resolution.rounded(min(bound, self.cutoff)))

    def offer(self, site_of: Ints) -> None:
        clients = np.arange(len(site_of))
        if (nominal := self.nominal[clients, site_of].max()) == math.inf:
            return
        q = np.zeros(self.nominal.shape[1])
        np.maximum.at(q, site_of, self.extra[clients, site_of])
        centers = tuple(np.union1d(site_of, self.open_sites).tolist())
        assignment = tuple(map(Share, clients.tolist(), site_of.tolist())) if self.gamma else None
        if not self.gamma:  # the nearest center is then the best
            nominal = self.nominal[:, centers].min(axis=1).max()
        self.run.offer(
            float(nominal + np.sort(q)[::-1][: self.p] @ self.counts), Solution(centers, assignment)
        )

    def take_plain(self, plain: Event) -> None:
        """Take an event of a center problem whose optimum is no greater than this one's."""
        if isinstance(plain, Bound):
            self.run.prove(plain.value)
        elif isinstance(plain, Incumbent) and plain.value < self._next_plain:
            self._next_plain = plain.value * (_NEXT_SHOWN if self.gamma else 1)
            self.offer_nearest(np.array(plain.solution.centers))

    def take_best_of(self, plain: Run) -> None:
        """Offer the last solution of a run whose events went to `take_plain`."""
        self._next_plain = math.inf
        if plain.solution is not None:
            self.offer_nearest(np.array(plain.solution.centers))

    def offer_nearest(self, sites: Ints) -> None:
        """Offer the sites with each client at its nearest one. This needs no matrix."""
        sites = np.sort(sites)
        distance, center = self.instance.distances.nearest(sites)
        if distance.max() < math.inf:
            self.run.offer(self.worth(distance, center), Solution(tuple(sites.tolist())))

    def worth(self, distance: Floats, center: Ints) -> float:
        """Return the objective, from each client's distance and the number of its center."""
        q = np.zeros(self.p)
        np.maximum.at(q, center, self.deviations * distance)
        assert self.instance.weights is not None
        return float((self.instance.weights * distance).max() + np.sort(q)[::-1] @ self.counts)

    def nearest(self, sites: Ints) -> Ints:
        return np.asarray(sites[self.instance.matrix[:, sites].argmin(axis=1)])


def _resolution(costs: list[Floats], gamma: float) -> Resolution:
    finite = np.concatenate([each[np.isfinite(each)] for each in costs])
    is_whole = np.array_equal(finite, np.rint(finite))
    scale = 1 if is_whole else decimal_scale(finite, terms=1)
    parts = as_written(gamma).denominator * int(scale or 1)
    # Halves and quarters add exactly. Tenths need room for their rounding errors.
    steps = 0 if scale is None else 2**53 if parts.bit_count() == 1 else 2**42
    return Resolution(
        step=1 / parts,
        exact_below=steps / parts,
        is_whole=is_whole and parts.bit_count() == 1,
        largest_cost=float(finite.max(initial=0)),
        least_difference=min(map(least_difference, costs)),
        tightest=1e-11,
    )


def prepare(instance: Instance, run: Run) -> Task:
    run.note("violation_probability", violation_probability(instance.n, run.options.gamma or 0))
    run.refute_if(out_of_reach(instance, run.options.p, run.route))
    return Task(instance, run)
