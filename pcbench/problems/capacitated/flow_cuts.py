"""Decide a radius by choosing centers under covering rows and flow cuts, and only then allocating.

The model has only y: sum(y) <= p, every client is covered, and for some sets of clients the sites
that they reach hold their demand. A swap search solves it; a maximum flow then either allocates or
gives more sets. The solver proves that it has no solution. For single allocation a packing search
follows the flow, and where that keeps failing the solver gets all of CP2.
"""

import time
from dataclasses import replace

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.cover.answer import Verdict
from pcbench.cover.portfolio import Goal
from pcbench.kernels.sparse import sparse_rows, transposed
from pcbench.problems.capacitated.compact import compact_allocation, prefer_better_sites
from pcbench.problems.capacitated.models import Centers, decide, decide_allocation
from pcbench.problems.capacitated.packing import pack_clients
from pcbench.problems.capacitated.row_search import meet_rows
from pcbench.problems.capacitated.task import Task, Within
from pcbench.runs.events import Subproblem
from pcbench.runs.run import Run
from pcbench.search.descent import QUICK_EFFORT

_CUTS_CARRIED = 100
_HINTS = 12
_PACKING_STEPS = 1500
_SEARCH_ALONE = 10 * QUICK_EFFORT


def solver_seconds(run: Run, effort: float, goal: Goal, longest_short_call: float = 5) -> float:
    """The solver starts afresh each time, so after some short calls it gets a long one."""
    seconds = max(2e-9 * effort, 0.5)
    if goal is Goal.ANSWER and seconds > longest_short_call:
        return max(seconds, min(30 * seconds, 0.6 * run.remaining))
    return seconds


class Capacities:
    """The oracle for a Descent."""

    can_prove = True

    def __init__(self, task: Task, centers: tuple[int, ...]) -> None:
        self.task, self.radii = task, np.append(task.radii(), np.inf)
        self.rng = np.random.default_rng(task.run.options.seed)
        self.centers = np.array(centers, np.int64)
        """The last found, for the next search to start from."""
        self.short_sets: list[Bools] = []

    def first_limit_from(self, value: float) -> float:
        return float(self.radii[np.searchsorted(self.radii, value)])

    def attempt(self, limit: float) -> "CapacityAttempt":
        self.task.run.checkpoint()
        return CapacityAttempt(self, limit)


class CapacityAttempt:
    promising = True

    def __init__(self, oracle: Capacities, limit: float) -> None:
        self.oracle, self.task, self.run, self.limit = oracle, oracle.task, oracle.task.run, limit
        below = oracle.radii[oracle.radii < limit]
        self.within = Within(self.task, float(below[-1]) if len(below) else -1.0)
        self.seconds, self.work, self.lp_solved = 0.0, 0, False
        self._needs_whole_model, self._packing_work = False, 0
        self._cuts: list[tuple[Ints, int]] = []
        demands = self.task.demands
        reach = self.within.allowed * np.minimum(
            self.task.capacities / np.maximum(demands, 1)[:, None], 1
        )
        self._rows = np.where(demands[:, None] > 0, reach, self.within.allowed).astype(np.float32)
        # The first rows hold the latest hints; until then any site meets them.
        self._rows = np.vstack([np.ones((_HINTS, self._rows.shape[1]), np.float32), self._rows])
        self._weights, self._hints = np.ones(len(self._rows)), 0
        if not self.within.hopeless:
            self._learn([np.ones(len(demands), bool), *oracle.short_sets[-_CUTS_CARRIED:]])
        self._chosen = self._filled(oracle.centers)

    def play(self, effort: float, goal: Goal = Goal.ANSWER) -> Verdict:
        self.run.checkpoint()
        start, share = time.perf_counter(), max(effort - self.work, 0)
        verdict = Verdict.NO
        if not self.within.hopeless:
            # Learning cuts is slower than swapping, so even a quick attempt gets more than asked.
            search_share = max(share * (0.4 if goal is Goal.ANSWER else 0.1), 5 * QUICK_EFFORT)
            verdict = self._search(search_share * min(1, self.task.costs.size / 10_000))
            size, seconds = self.task.shape, time.perf_counter() - start
            found = Verdict.NOT_FOUND if verdict is Verdict.UNKNOWN else verdict
            self.run.log(Subproblem("swaps", self.within.radius, *size, found.value, seconds))
        if verdict is Verdict.UNKNOWN and (effort > _SEARCH_ALONE or goal is not Goal.ANSWER):
            verdict = self._prove(solver_seconds(self.run, share, goal))
        if verdict is Verdict.NO:
            self.run.prove(self.limit)
        self.work, self.lp_solved = int(max(effort, self.work)), True
        self.seconds += time.perf_counter() - start
        return verdict

    def _filled(self, centers: Ints) -> Ints:
        """The open sites first, then these, then the largest, up to p."""
        order = np.concatenate([self.task.open_sites, centers, np.argsort(-self.within.effective)])
        order = order[self.within.usable[order]]
        return np.array(list(dict.fromkeys(order.tolist()))[: self.task.p], np.int64)

    def _learn(self, short_sets: list[Bools]) -> None:
        for clients in short_sets:
            coefficients, demand = self.within.flow_cut(clients)
            self._cuts.append((coefficients, demand))
            # Whole sites are needed, so the row also holds in units of its largest entry.
            if (largest := int(coefficients.max())) and demand % largest:
                self._cuts.append(_rounded(coefficients, demand, largest))
                coefficients, demand = self._cuts[-1] if self._equal_capacities else self._cuts[-2]
            self._add_search_row(coefficients / demand)

    @property
    def _equal_capacities(self) -> bool:
        return bool(np.ptp(self.task.capacities) == 0)

    def _add_search_row(self, row: Floats) -> None:
        self._rows = np.vstack([self._rows, row.astype(np.float32)])
        self._weights = np.append(self._weights, self._weights.mean())

    def _search(self, effort: float) -> Verdict:
        while effort > 0 and not self.run.finished:
            by_row, seed = sparse_rows(self._rows), int(self.oracle.rng.integers(2**31))
            rows = by_row, transposed(by_row, self._rows.shape[1])
            fixed, piece = len(self.task.open_sites), int(min(effort, 5 * QUICK_EFFORT))
            met, work = meet_rows(*rows, self._chosen, fixed, self._weights, piece, seed)
            effort -= work + 3 * self._rows.size + 500_000
            if met and self._allocate(self._chosen):
                return Verdict.YES
            effort, self._packing_work = effort - self._packing_work, 0
        return Verdict.UNKNOWN

    def _allocate(self, centers: Ints) -> bool:
        """Offer a solution with these centers, or learn why there is none."""
        task = self.task
        sent, short_sets = self.within.send(centers)
        if sent is None:
            self._learn(short_sets)
            self.oracle.short_sets += short_sets
            return False
        if not task.may_split:
            center, seed = sent.argmax(axis=0), int(self.oracle.rng.integers(2**31))
            allowed, fixed = self.within.allowed, len(task.open_sites)
            if task.self_assignment:
                allowed, fixed = allowed.copy(), len(centers)
                allowed[:, centers] = self.within.choices(centers)
            amounts = task.demands, task.capacities
            overload = pack_clients(allowed, *amounts, centers, fixed, center, _PACKING_STEPS, seed)
            self._packing_work += _PACKING_STEPS * (3 * len(center) + allowed.size // task.p // 4)
            if overload.any():
                # No proof, so only the search is told to open something new near the trouble.
                nearby = self.within.allowed[overload[center] > 0].any(axis=0)
                nearby[centers] = False
                if nearby.any():
                    self._rows[self._hints % _HINTS] = nearby
                    self._hints += 1
                self._needs_whole_model = True
                return False
            sent = (center == np.arange(len(centers))[:, None]).astype(np.int64)
        self.oracle.centers = centers.copy()
        task.offer(centers, sent)
        return True

    def _prove(self, seconds: float) -> Verdict:
        deadline = time.perf_counter() + seconds
        while (left := deadline - time.perf_counter()) > 0 and not self.run.finished:
            settings = self.run.solver_settings()
            settings = replace(settings, seconds=min(settings.seconds, left), lean=True)
            centers = Centers(self.within, settings)
            centers.model.cost[centers.y] = 1
            centers.add_covering()
            prefer_better_sites(centers)
            for cut in self._cuts:
                centers.require(*cut)
            if self._needs_whole_model:
                return decide_allocation("cp2", compact_allocation(centers), settings)
            verdict, values = decide("centers", centers, settings)
            if values is None:
                return verdict
            chosen = centers.chosen(values)
            if any(row[chosen].sum() < total for row, total in self._cuts):
                self.task.give_up()  # another cut would slip through its tolerances too
            self._chosen = self._filled(chosen)
            if (
                self._allocate(self._chosen)
                or self._search(2000 * len(self._rows) * self.task.p) is Verdict.YES
            ):
                return Verdict.YES
        return Verdict.UNKNOWN


def _rounded(coefficients: Ints, demand: int, unit: int) -> tuple[Ints, int]:
    """The mixed-integer rounding of `coefficients @ y >= demand`, where no entry exceeds `unit`."""
    remainder = demand % unit
    return np.minimum(coefficients, remainder), remainder * (demand // unit + 1)
